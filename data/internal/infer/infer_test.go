package infer

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"rsc-tui/data/internal/ids"
	"rsc-tui/data/internal/input"
	"rsc-tui/data/internal/profile"
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

const nodes = 30

// tableOf writes a header, unless it is empty, and a row for each node. In the row's pattern, these letters stand for:
// i the node, j the next node, k the node plus 1, p another order of the nodes, c its class, x a measurement,
// w a word that repeats, n a name, b a large number of its own, and s a part of the split.
func tableOf(header, pattern string) string {
	text := strings.TrimPrefix(header+"\n", "\n")
	for i := range nodes {
		text += strings.NewReplacer(
			"i", fmt.Sprint(i), "j", fmt.Sprint((i+1)%nodes), "k", fmt.Sprint(i+1), "p", fmt.Sprint(i*7%nodes),
			"c", fmt.Sprint(i%3), "x", fmt.Sprint(i%7, ".5"), "w", []string{"Oslo", "Rome"}[i%2], "n", fmt.Sprint("N", i),
			"b", fmt.Sprint(9000+i*13), "s", []string{"train", "val", "test"}[i/10],
		).Replace(pattern) + "\n"
	}
	return text
}

// inferred describes the schema of one table beside a ring of edges, or the doubt. Columns count from 0.
func inferred(t *testing.T, flags, content, words string) string {
	dir, settings := t.TempDir(), config.Default()
	for word := range strings.FieldsSeq(words) {
		key, value, _ := strings.Cut(word, "=")
		if err := settings.Set(key, value); err != nil {
			t.Fatal(err)
		}
	}
	l := input.NewLoader(t.Context(), settings.Data, nil)
	defer l.CloseFiles()
	l.Files = input.Files{config.TableEdges: {filepath.Join(dir, "ring")}}
	for flag := range strings.FieldsSeq(flags) {
		l.Files[flag] = []string{filepath.Join(dir, "table")}
	}
	for name, text := range map[string]string{"ring": tableOf("", "i,j"), "table": content} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	e, profiler := Evidence{Settings: settings.Data, NeedsLabels: true, Account: &input.Account{}}, profile.Profiler{Loader: l}
	for i, tables := range []*[]*profile.Table{&e.Edges, &e.Features, &e.Labels, &e.Splits} {
		var err error
		if *tables, err = profiler.Tables(config.Tables[i], config.Tables[i]); err != nil {
			t.Fatal(err)
		}
	}
	var schema graph.Schema
	ends := Ends{Index: &ids.Index{}}
	for node := range int64(nodes) {
		ends.Index.Add(ids.ID{Integer: node})
	}
	err := Edges(e, &schema)
	if err == nil && flags != config.TableEdges {
		schema.Tables = nil
		err = Nodes(e, ends, &schema)
	}
	if doubt, ok := errors.AsType[*graph.Doubt](err); ok {
		return fmt.Sprint("doubt ", doubt.Flag, " ", doubt.Values)
	} else if err != nil {
		t.Fatal(err)
	}
	return describe(schema)
}

func describe(schema graph.Schema) string {
	var tables []string
	for _, table := range schema.Tables {
		text := table.Shape
		if table.ID >= 0 {
			text += fmt.Sprint(" id ", table.ID)
		}
		if table.Columns != nil {
			text += fmt.Sprint(" ", table.Columns)
		}
		if table.Weight >= 0 {
			text += fmt.Sprint(" weight ", table.Weight)
		}
		if table.Shift != 0 {
			text += fmt.Sprint(" shift ", table.Shift)
		}
		for _, column := range table.Features {
			text += fmt.Sprint(" ", column.Place, ":", column.Kind)
		}
		tables = append(tables, text)
	}
	return strings.Join(tables, "; ")
}

func TestProfilesAndFlagsGiveASchemaOrADoubt(t *testing.T) {
	for _, c := range []struct{ flags, header, row, words, want string }{
		{"edges", "", "i,j", "", "pairs [0 1]"},
		{"edges", "to,weight,from", "j,x,i", "", "pairs [2 0] weight 1"},
		{"edges", "a,km,b", "i,x,j", "weighted=true", "pairs [0 2] weight 1"},
		{"edges", "a,b,km,year", "i,j,x,b", "weighted=true", "doubt weight-column [km year]"},
		{"edges", "h,r,t", "i,w,j", "", "pairs [0 2]"},
		{"edges", ",a,b", "i,p,j", "", "pairs [1 2]"},
		{"edges", "node,n1,n2", "i,j,p", "", "list id 0 [1]"},
		{"edges", "", "i,j,p", "edge-shape=pairs", "pairs [0 1]"},
		{"edges", "", "i,j", "first-id=edges=1", "pairs [0 1] shift -1"},

		{"labels", "", "c", "", "classes [0]"},
		{"labels", "", "i,c", "", "classes id 0 [1]"},
		{"labels", "class,size,id", "c,x,i", "", "classes id 2 [0]"},
		{"labels", "id,label,new_id", "b,c,p", "", "classes id 2 [1]"},
		{"labels", "id,label,rank", "i,c,p", "", "doubt id-column [labels=rank labels=id]"},
		{"labels", "Id,Label,leaning", "i,n,w", "", "classes id 0 [2]"},
		{"labels", "Id,Label,leaning,group_no", "i,n,w,c", "", "doubt label-column [leaning group_no]"},
		{"labels", "id,town,age", "i,w,c", "", "doubt label-column [town age]"},
		{"labels", "id,tags", "i,w;c", "", "multi id 0 [1]"},
		{"labels", "id,status", "i,w;c", "", "classes id 0 [1]"},
		{"labels", "id,class", "i,w,c", "", "doubt label-shape [multi]"},
		{"labels", "id,label", "k,c", "", "doubt first-id [labels=1 0]"},
		{"labels", "id,label", "k,c", "first-id=labels=1", "classes id 0 [1] shift -1"},
		{"labels", "id,label,fold", "i,c,s", "", "classes id 0 [1]; words id 0 [2]"},

		{"features", "", "x,x", "", "rows 0:number 1:number"},
		{"features", "", "p,x", "", "rows id 0 1:number"},
		{"features", "", "k,x", "", "doubt id-column [features=1 features=none]"},
		{"features", "id,town,name,user_id,size", "i,w,n,b,x", "", "rows id 0 1:category 4:number"},
		{"features", "id,town,size", "i,w,x", "one-hot=none", "rows id 0 2:number"},
		{"features", "id,town,zip", "i,w,c", "one-hot=auto,zip", "rows id 0 1:category 2:category"},
		{"features", "id,user_id,size", "i,b,x", "feature-columns=user_id", "rows id 0 1:number"},
		{"features", "id,pos,words", "i,[x x],[c p p]", "feature-shape=auto", "rows id 0 1:vector 2:vector"},
		{"features", "node,feature,value", "i,c,x", "", "triples id 0 [1 2] 0:triples"},
		{"features labels", "id,size,y", "i,x,c", "", "rows id 0 1:number; classes id 0 [2]"},
		{"features labels", "id,size,team", "i,x,c", "", "doubt label-column [team size id]"},

		{"splits", "", "s", "", "words [0]"},
		{"splits", "set,node", "s,i", "", "words id 1 [0]"},
	} {
		if got := inferred(t, c.flags, tableOf(c.header, c.row), c.words); got != c.want {
			t.Errorf("--%s %q with rows %q %s:\n got %s\nwant %s", c.flags, c.header, c.row, c.words, got, c.want)
		}
	}
}
