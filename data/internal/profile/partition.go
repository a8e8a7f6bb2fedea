package profile

import (
	"fmt"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"rsc-tui/internal/config"
)

// hiveNull is how Spark, Arrow and DuckDB name the folder of a missing value.
const hiveNull = "__HIVE_DEFAULT_PARTITION__"

// addPartition gives a part the columns that its folders are named after, as in nodes/split=train/part-0.parquet.
// Edges are often partitioned by time, and are read much faster without such a column.
func (p *Profiler) addPartition(part *Table) error {
	settings := &p.Loader.Settings
	roots, values := append(config.Paths(*settings.FilesOf(part.Flag)), settings.Source), map[string]string{}
	own := len(part.Header)
	for dir := filepath.Dir(part.Path); !slices.Contains(roots, dir); dir = filepath.Dir(dir) {
		column, value, isPartition := strings.Cut(filepath.Base(dir), "=")
		switch {
		case !isPartition:
			return nil
		case slices.Contains(part.Header, column):
		case part.Flag == config.TableEdges:
			p.Loader.Note("the column %.40q is only in the names of folders, and is not read", column)
		case part.Header == nil:
			return fmt.Errorf("%s has no header, so the column %.40q in its folder's name has no place: "+
				"write the parts with a header", part.Path, column)
		default:
			if unescaped, err := url.PathUnescape(value); err == nil {
				value = unescaped
			}
			values[column], part.Files[0].Partition = strings.TrimPrefix(value, hiveNull), values
			part.Header = slices.Insert(slices.Clone(part.Header), own, column)
		}
	}
	return nil
}
