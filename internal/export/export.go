// Package export turns run logs into tables, figures, a page and TensorBoard events.
package export

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"rsc-tui/internal/output"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/sys/atomicfile"
)

const (
	formatCSV         = "csv"
	formatJSON        = "json"
	formatTensorBoard = "tensorboard"
	formatSVG         = "svg"
	formatPNG         = "png"
	formatPDF         = "pdf"
	formatLaTeX       = "tex"
	formatMarkdown    = "md"
)

// FormatHTML is the page, the one format that shows a Comparison.
const FormatHTML = "html"

// Formats lists what Write can write. The first is the default.
var Formats = []string{
	formatCSV, formatJSON, formatTensorBoard, FormatHTML, formatSVG, formatPNG, formatPDF, formatLaTeX, formatMarkdown,
}

// Stdout is the destination that stands for standard output.
const Stdout = "-"

// ChooseFormat returns the format named, else the one that the destination's ending says, else the default.
func ChooseFormat(named, to string) (string, error) {
	choices := strings.Join(Formats, ", ")
	ending := strings.ToLower(strings.TrimPrefix(filepath.Ext(to), "."))
	switch {
	case slices.Contains(Formats, named):
		return named, nil
	case named != "":
		return "", fmt.Errorf("format cannot be %q: use one of %s", named, choices)
	case slices.Contains(Formats, ending):
		return ending, nil
	case ending == "" || isFolder(to):
		return Formats[0], nil
	}
	return "", fmt.Errorf("the ending of %s names no format: change it, or add --format with one of %s", to, choices)
}

// Binary reports whether a format is not text.
func Binary(format string) bool {
	return format == formatPNG || format == formatPDF || format == formatTensorBoard
}

// DefaultPath is where an export goes when the user names no place: inside the run folder.
func DefaultPath(run runlog.Folder, format string) string { return run.Path(defaultName(format)) }

func defaultName(format string) string {
	if format == formatTensorBoard {
		return format // a folder
	}
	return "export." + format
}

// Write runs a Job that nothing interrupts.
func Write(folders []runlog.Folder, format, to string, stdout io.Writer) (written []string, err error) {
	return Job{Folders: folders, Format: format, To: to, Stdout: stdout}.Run(context.Background())
}

// GCPercent suits a process that only exports. What it keeps is the log, which the default would let garbage double.
const GCPercent = 25

// Job is one export.
type Job struct {
	Folders []runlog.Folder
	Format  string
	To      string        // empty is Home's DefaultPath
	Home    runlog.Folder // empty is the first run
	Stdout  io.Writer
	// Comparisons head the page. The other formats leave them out.
	Comparisons []Comparison
}

// Run exports what the runs have logged so far, and returns the files that it wrote.
// It loses no file, by the rules of package output. A failure, or the end of ctx, leaves what was there.
func (j Job) Run(ctx context.Context) (written []string, err error) {
	if !slices.Contains(Formats, j.Format) {
		return nil, fmt.Errorf("there is no format %q: use one of %s", j.Format, strings.Join(Formats, ", "))
	}
	if len(j.Folders) == 0 {
		return nil, errors.New("there is no run to export: name one (`rsc-tui runs` lists them)")
	}
	runs, err := readRuns(ctx, j.Folders)
	if err != nil {
		return nil, err
	}
	j.Home = cmp.Or(j.Home, j.Folders[0])
	files, err := j.files(runs)
	if err != nil {
		return nil, err
	}
	if j.To == Stdout {
		return nil, files[0].Stream(ctx, j.Stdout)
	}
	saver := output.Saver{Flag: "--to"}
	for _, r := range runs {
		saver.Inputs = append(saver.Inputs, r.Config)
	}
	return saver.Save(ctx, files...)
}

func (j Job) files(runs []run) ([]output.File, error) {
	var fill func(io.Writer) error
	switch j.Format {
	case formatTensorBoard:
		return tensorBoardFiles(runs, cmp.Or(j.To, DefaultPath(j.Home, j.Format)))
	case formatSVG, formatPNG, formatPDF:
		return j.figureFiles(runs), nil
	case FormatHTML:
		fill = func(w io.Writer) error { return writePage(w, runs, j.Comparisons) }
	case formatLaTeX:
		fill = atomicfile.Bytes([]byte(paperTable(runs).LaTeX()))
	case formatMarkdown:
		fill = atomicfile.Bytes([]byte(paperTable(runs).Markdown()))
	case formatJSON:
		fill = epochTable(runs).WriteJSON
	default:
		fill = epochTable(runs).WriteCSV
	}
	return []output.File{j.fileOf(fill)}, nil
}

// fileOf places the export's main file. The destination may name it, or only its folder, or be empty.
func (j Job) fileOf(fill func(io.Writer) error) output.File {
	switch {
	case j.To == "":
		return output.File{Path: DefaultPath(j.Home, j.Format), Fill: fill}
	case isFolder(j.To):
		return output.File{Path: filepath.Join(j.To, defaultName(j.Format)), Fill: fill}
	}
	return output.File{Path: j.To, Fill: fill, Named: true}
}

// isFolder reports whether a destination is a folder or, by its final slash, is meant to be one.
func isFolder(to string) bool {
	info, err := os.Stat(to)
	return to != Stdout && (strings.HasSuffix(to, "/") || err == nil && info.IsDir())
}
