package export

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/output"
	"rsc-tui/internal/runlog"
)

// run is what a folder had logged when the export began.
type run struct {
	*runlog.History
	name   string // distinct among the runs of one export
	folder runlog.Folder
	state  runlog.State
}

// readRuns reads each folder once, however often it is named.
func readRuns(ctx context.Context, folders []runlog.Folder) ([]run, error) {
	var runs []run
	var seen, paths []string
	for _, folder := range folders {
		resolved := output.Resolve(folder.Dir)
		if slices.Contains(seen, resolved) {
			continue
		}
		history, err := folder.HistoryContext(ctx)
		if err != nil {
			return nil, err
		}
		absolute, err := filepath.Abs(folder.Dir)
		if err != nil {
			return nil, err
		}
		runs = append(runs, run{History: history, folder: folder, state: folder.Status().State})
		seen, paths = append(seen, resolved), append(paths, absolute)
	}
	for i := range runs {
		runs[i].name = distinctTail(paths[i], paths)
	}
	return runs, nil
}

// distinctTail is the shortest end of path that no other of paths ends with.
func distinctTail(path string, paths []string) string {
	parts := strings.Split(path, "/")
	shortest := 1
	if strings.HasPrefix(parts[len(parts)-1], "seed-") {
		shortest = 2 // a sweep's run says little without its variant
	}
	for from := len(parts) - shortest; from > 1; from-- {
		tail := strings.Join(parts[from:], "/")
		if !slices.ContainsFunc(paths, func(other string) bool { return other != path && strings.HasSuffix(other, "/"+tail) }) {
			return tail
		}
	}
	return strings.TrimPrefix(path, "/")
}

// shareable leaves out of a text where the run and its data lie.
func (r run) shareable(text string) string {
	text = strings.Join(config.Paths(text), ", ") // a flag of files has one on each line
	return plain.WithoutFolders(text, append(r.Config.Inputs(), r.Config.Out)...)
}

// siteID names a place where the backward pass is sampled: a graph layer by its number, or another by its name.
type siteID struct {
	layer int
	name  string
}

func idOf(site *runlog.Layer) siteID { return siteID{site.Layer, site.Name} }

// String is the site's part of a column's name.
func (id siteID) String() string { return cmp.Or(id.name, strconv.Itoa(id.layer)) }

// title names the site in a legend.
func (id siteID) title() string { return cmp.Or(id.name, "layer "+id.String()) }

// withSite keeps the layers in order, and the other sites after them.
func withSite(sorted []siteID, id siteID) []siteID {
	at, found := slices.BinarySearchFunc(sorted, id, func(a, b siteID) int {
		return cmp.Or(cmp.Compare(a.name, b.name), cmp.Compare(a.layer, b.layer))
	})
	if found {
		return sorted
	}
	return slices.Insert(sorted, at, id)
}

// sites lists those of any of the runs.
func sites(runs ...run) (ids []siteID) {
	for _, r := range runs {
		for e := range r.Epochs {
			for _, list := range [][]runlog.Layer{r.Epochs[e].Layers, r.Epochs[e].OtherSites} {
				for i := range list {
					ids = withSite(ids, idOf(&list[i]))
				}
			}
		}
	}
	return ids
}

// checkedLayers lists the layers whose gradient was checked in any of the runs.
func checkedLayers(runs ...run) (ids []siteID) {
	for _, r := range runs {
		for _, check := range r.Checks {
			for _, layer := range check.Layers {
				ids = withSite(ids, siteID{layer: layer.Layer})
			}
		}
	}
	return ids
}

// record is everything logged of one epoch.
type record struct {
	*runlog.Epoch
	twin  *runlog.Twin
	check *runlog.Check
}

func (r run) records() []record {
	records := make([]record, len(r.Epochs))
	index := make(map[int]int, len(r.Epochs))
	for i := range r.Epochs {
		records[i].Epoch, index[r.Epochs[i].Epoch] = &r.Epochs[i], i
	}
	for i, twin := range r.Twins {
		if at, ok := index[twin.Epoch]; ok {
			records[at].twin = &r.Twins[i]
		}
	}
	for i, check := range r.Checks {
		if at, ok := index[check.Epoch]; ok {
			records[at].check = &r.Checks[i]
		}
	}
	return records
}

func (r record) site(id siteID) *runlog.Layer {
	list := r.Layers
	if id.name != "" {
		list = r.OtherSites
	}
	for i := range list {
		if idOf(&list[i]) == id {
			return &list[i]
		}
	}
	return nil
}

// checked returns missing numbers when the layer was not checked in this epoch.
func (r record) checked(layer int) runlog.LayerCheck {
	if r.check != nil {
		if at := slices.IndexFunc(r.check.Layers, func(l runlog.LayerCheck) bool { return l.Layer == layer }); at >= 0 {
			return r.check.Layers[at]
		}
	}
	return runlog.LayerCheck{}
}

// autoChanges lists the changes that the run made by its own rules, in order.
func (r run) autoChanges() []runlog.Control { return (&runlog.History{Autos: r.Autos}).AllChanges() }
