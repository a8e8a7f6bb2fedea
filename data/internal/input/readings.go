package input

import (
	"fmt"
	"slices"

	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
)

// Account is what a load has to tell. The cache stores it with the graph.
type Account struct {
	Notes, Warnings []string
	// Readings has a part for each column or array, in the file's order.
	Readings []graph.Reading
	// SplitChosen says that the reader has applied --split to the splits in the data.
	SplitChosen bool
	// Columns are those of the table that the features came from.
	Columns []graph.Column
	// Schema is what the files were found to be.
	Schema graph.Schema
}

func appendOnce(list []string, format string, values ...any) []string {
	if line := plain.Text(fmt.Sprintf(format, values...)); !slices.Contains(list, line) {
		return append(list, line)
	}
	return list
}

func (a *Account) Note(format string, values ...any) {
	a.Notes = appendOnce(a.Notes, format, values...)
}

func (a *Account) Warn(format string, values ...any) {
	a.Warnings = appendOnce(a.Warnings, format, values...)
}

// Parts returns the record of a file, which starts with all the named parts unused.
func (a *Account) Parts(path string, names []string) []graph.Part {
	at := slices.IndexFunc(a.Readings, func(r graph.Reading) bool { return r.File == path })
	if at < 0 {
		at, a.Readings = len(a.Readings), append(a.Readings, graph.Reading{File: path})
	}
	r := &a.Readings[at]
	for _, name := range names[min(len(names), len(r.Parts)):] {
		r.Parts = append(r.Parts, graph.Part{Name: name, Role: graph.PartUnused})
	}
	return r.Parts
}

// Record gives a role to some of a file's parts. A part that is in use does not become unused.
func (a *Account) Record(path string, names []string, role, detail string, places ...int) {
	parts := a.Parts(path, names)
	for _, at := range places {
		if at >= 0 && at < len(parts) && (role != graph.PartUnused || parts[at].Role == role && parts[at].Detail == "") {
			parts[at].Role, parts[at].Detail = role, detail
		}
	}
}

// RecordWhole gives a role to a file that has no columns or arrays to tell apart.
func (a *Account) RecordWhole(path, role, detail string) {
	a.Record(path, []string{graph.WholeFile}, role, detail, 0)
}

// ShortReadings shortens each long run of parts that were read alike to its first and last name.
func (a *Account) ShortReadings() []graph.Reading {
	const longRun = 9
	var short []graph.Reading
	for _, r := range a.Readings {
		var parts []graph.Part
		for rest := r.Parts; len(rest) > 0; {
			first, length := rest[0], 1
			for length < len(rest) && rest[length].Role == first.Role &&
				(rest[length].Detail == first.Detail || first.Role == graph.PartUnused) {
				length++
			}
			if length < longRun {
				length = 1
			} else {
				first.Name = fmt.Sprintf("%s to %s (%s)", first.Name, rest[length-1].Name, plain.Count(length))
			}
			first.Name, first.Detail = plain.Text(first.Name), plain.Text(first.Detail)
			parts, rest = append(parts, first), rest[length:]
		}
		short = append(short, graph.Reading{File: r.File, Parts: parts})
	}
	return short
}

// Replaced marks the parts with a role as unused, since a flag names another file for it.
func (a *Account) Replaced(role, flag string) {
	for _, r := range a.Readings {
		for i, part := range r.Parts {
			if part.Role == role {
				r.Parts[i].Role, r.Parts[i].Detail = graph.PartUnused, "replaced by "+flag
			}
		}
	}
}

// RecordArrays gives a role to the named arrays, or to the parts of the sparse matrices that the names are prefixes of.
func (l *Loader) RecordArrays(z Archive, role string, names ...string) {
	keys := z.Keys()
	for _, name := range names {
		for _, part := range []string{"", "indptr", "indices", "row", "coords", "data", "shape"} {
			l.Record(z.Path, keys, role, "", slices.Index(keys, name+part))
		}
	}
}

// PartNames names so many columns of a table for the account of how it was read.
func PartNames(header []string, width int) []string {
	names := make([]string, max(width, len(header)))
	copy(names, header)
	for column, name := range names {
		if name == "" {
			names[column] = fmt.Sprintf("column %d", column+1)
		}
	}
	return names
}
