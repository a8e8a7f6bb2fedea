package export

import (
	"io"
	"path/filepath"

	"rsc-tui/internal/export/figure"
	"rsc-tui/internal/output"
)

// drawn is a chart that has something to show.
type drawn struct {
	name  string
	panel figure.Panel
}

// draw leaves out the charts with no data, except the first.
func (s scene) draw() (panels []drawn) {
	for i, c := range charts {
		if panel := c.draw(s); i == 0 || panel.HasData() {
			panels = append(panels, drawn{c.name, panel})
		}
	}
	return panels
}

// figureFiles puts every chart on one sheet. In a folder it adds a file for each, without the title that a caption replaces.
func (j Job) figureFiles(runs []run) []output.File {
	s := newScene(runs)
	sheet := figure.Figure{Title: s.title(), Subtitle: s.subtitle(), Legend: s.legend(), Columns: 3}
	var singles []output.File
	for _, chart := range s.draw() {
		sheet.Panels = append(sheet.Panels, chart.panel)
		if isFolder(j.To) {
			chart.panel.Title = ""
			alone := figure.Figure{Panels: []figure.Panel{chart.panel}}
			if len(chart.panel.Y.Lanes) == 0 {
				alone.Legend = s.legend()
			}
			path := filepath.Join(j.To, chart.name+"."+j.Format)
			singles = append(singles, output.File{Path: path, Fill: Picture(alone, j.Format)})
		}
	}
	return append([]output.File{j.fileOf(Picture(sheet, j.Format))}, singles...)
}

// PictureFormats lists the formats of a figure.
var PictureFormats = []string{formatSVG, formatPNG, formatPDF}

// Picture returns a function that draws the figure in one of PictureFormats, and writes it.
func Picture(picture figure.Figure, format string) func(io.Writer) error {
	return func(w io.Writer) (err error) {
		var content []byte
		switch format {
		case formatPNG:
			content = picture.PNG()
		case formatPDF:
			content, err = picture.PDF()
		default:
			content = picture.SVG()
		}
		if err == nil {
			_, err = w.Write(content)
		}
		return err
	}
}
