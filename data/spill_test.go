package data

import (
	"bytes"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"rsc-tui/internal/config"
	"rsc-tui/internal/rng"
	"rsc-tui/internal/sys/spill"
)

func TestFeaturesThatGoToTheDiskGiveTheSameGraph(t *testing.T) {
	type row struct {
		ID     int     `parquet:"id"`
		Amount float32 `parquet:"amount,dict"`
		Score  float32 `parquet:"score"`
	}
	const nodes = 500
	var edges, labels strings.Builder
	var rows []row
	var values []float32
	for i, key := 0, rng.New(1, rng.Features); i < nodes; i++ {
		fmt.Fprintf(&edges, "%d,%d\n", i, (7*i+1)%nodes)
		fmt.Fprintf(&labels, "%d,%d\n", i, key.At(0).Below(i, 3))
		r := row{i, float32(math.Exp(12 * key.At(1).Uniform(i))), float32(key.At(2).Uniform(i))}
		rows, values = append(rows, r), append(values, r.Amount, r.Score)
	}
	var table bytes.Buffer
	must(t, parquet.Write(&table, rows, parquet.MaxRowsPerRowGroup(64)))
	dir := files{
		"edges.csv": "source,target\n" + edges.String(), "labels.csv": "id,label\n" + labels.String(),
		"x.npy": npyOf(values, nodes, 2), "x.parquet": table.String(),
	}.write(t)

	settings, fingerprint := config.Default().Data, ""
	settings.Edges, settings.Labels = filepath.Join(dir, "edges.csv"), filepath.Join(dir, "labels.csv")
	for _, name := range []string{"x.npy", "x.parquet"} {
		settings.Features = filepath.Join(dir, name)
		if fingerprint == "" {
			inMemory, err := Read(t.Context(), settings, Options{})
			must(t, err)
			fingerprint = inMemory.Fingerprint()
		}
		store := &spill.Store{Dir: t.TempDir()}
		var room []float32
		g, err := Read(t.Context(), settings, Options{Features: func(count int) (_ []float32, err error) {
			room, err = store.Floats(count)
			return room, err
		}})
		must(t, err)
		if len(room) == 0 || &g.Features[0] != &room[0] || g.Fingerprint() != fingerprint || len(g.Pipeline.Quantiles) != 1 {
			t.Errorf("%s gave other features, or has them elsewhere: %+v", name, g.Pipeline)
		}
		store.Close()
	}
}
