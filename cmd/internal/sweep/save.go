package sweep

import (
	"context"
	"fmt"
	"io"
	"path/filepath"

	"rsc-tui/internal/export"
	"rsc-tui/internal/output"
	"rsc-tui/internal/sys/atomicfile"
)

// The names of what a sweep writes. pooled.csv and the figures are written only where they apply.
var (
	tableFiles  = []string{"table.txt", "table.csv", "table.tex", "table.md", "runs.csv", "pooled.csv"}
	figureNames = []string{"figure", "setting", "time"}
)

func (p *Plan) saver() output.Saver {
	saver := output.Saver{Flag: "--out"}
	for _, group := range p.Groups {
		saver.Inputs = append(saver.Inputs, group[0].Settings)
	}
	return saver
}

// checkResults refuses, before any training, a folder in which the results would take another file's place.
func (p *Plan) checkResults() error {
	var files []output.File
	for _, name := range tableFiles {
		files = append(files, output.File{Path: filepath.Join(p.Dir, name)})
	}
	for _, name := range figureNames {
		for _, format := range export.PictureFormats {
			files = append(files, output.File{Path: filepath.Join(p.Dir, name+"."+format)})
		}
	}
	return p.saver().Check(files...)
}

// Save writes the tables and the figures into the sweep's folder, and returns their names.
func (r *Report) Save() (names []string, err error) {
	var files []output.File
	add := func(name string, fill func(io.Writer) error) {
		names, files = append(names, name), append(files, output.File{Path: filepath.Join(r.plan.Dir, name), Fill: fill})
	}
	text := func(content string) func(io.Writer) error { return atomicfile.Bytes([]byte(content)) }
	paper := r.Comparison()
	add("table.txt", text(r.Text()))
	add("table.csv", r.variantTable(r.apart, r.plan.Axes).WriteCSV)
	add("table.tex", text(paper.LaTeX()))
	add("table.md", text(paper.Markdown()))
	add("runs.csv", r.runTable().WriteCSV)
	if r.splits > 1 {
		add("pooled.csv", r.variantTable(r.groups, r.axes).WriteCSV)
	}
	for _, picture := range r.figures() {
		for _, format := range export.PictureFormats {
			add(picture.name+"."+format, export.Picture(picture.Figure, format))
		}
	}
	// The table of a sweep that was interrupted is saved too.
	if _, err := r.plan.saver().Save(context.Background(), files...); err != nil {
		return nil, fmt.Errorf("%w; the same command skips the finished runs", err)
	}
	return names, nil
}
