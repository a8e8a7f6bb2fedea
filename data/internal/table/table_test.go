package table

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"rsc-tui/internal/graph"
)

var options = Options{IsName: func(cell string) bool { return cell == "id" || cell == "label" }}

func textOf(r *Reader) string {
	var rows []string
	for r.Next() {
		rows = append(rows, fmt.Sprintf("%d%q", r.Line, r.Cells))
	}
	return strings.Join(rows, " ")
}

func TestOpenFindsTheLayout(t *testing.T) {
	for text, want := range map[string]string{
		"1,2\r\n\r\n3,4\r5,6\x1a":              `[] 1["1" "2"] 3["3" "4"] 4["5" "6"]`,
		"a;b\n0,5;1,5\n2,5;3\n":                `["a" "b"] 2["0,5" "1,5"] 3["2,5" "3"]`,
		"My table\n\nid,label\nx,y z\nw,y z\n": `["id" "label"] 4["x" "y z"] 5["w" "y z"]`,
		"id,label\n1,\"two\nlines\"\n2,a\"b\n": `["id" "label"] 2["1" "two\nlines"] 4["2" "a\"b"]`,
		"# id label\n  1   2 \n% note\n3\t4\n": `["id" "label"] 2["1" "2"] 4["3" "4"]`,
		"1\t2\n3 4\n5\t6\n":                    `[] 1["1" "2"] 2["3" "4"] 3["5" "6"]`,
		"1,a;b\n2,a\n3,b;c;d\n":                `[] 1["1" "a;b"] 2["2" "a"] 3["3" "b;c;d"]`,
		"7":                                    `[] 1["7"]`,
	} {
		reader, err := Open(iotest.OneByteReader(strings.NewReader(text)), options)
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprintf("%q %s", reader.Header, textOf(reader)); got != want || reader.Err() != nil {
			t.Errorf("%q:\n got %s, %v\nwant %s", text, got, reader.Err(), want)
		}
	}
}

func TestReaderAgreesWithEncodingCSV(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var text strings.Builder
	var want [][]string
	writer := csv.NewWriter(&text)
	writer.UseCRLF = true
	for range 5000 {
		row := make([]string, 1+random.IntN(6))
		for i := range row {
			for row[i] = "<"; random.IntN(8) > 0; {
				row[i] += string("a7,\" \n;"[random.IntN(7)])
			}
			row[i] += ">"
		}
		want = append(want, row)
	}
	if err := writer.WriteAll(want); err != nil {
		t.Fatal(err)
	}
	reader := NewReader(iotest.HalfReader(strings.NewReader(text.String())), ',')
	for i, row := range want {
		if !reader.Next() || fmt.Sprintf("%q", reader.Cells) != fmt.Sprintf("%q", row) {
			t.Fatalf("row %d is %q, want %q (%v)", i, reader.Cells, row, reader.Err())
		}
	}
}

func TestAFailingSourceGivesNoPartialRow(t *testing.T) {
	reader := NewReader(io.MultiReader(strings.NewReader("1,2\n3,4"), iotest.ErrReader(io.ErrUnexpectedEOF)), ',')
	if got := textOf(reader); got != `1["1" "2"]` || !errors.Is(reader.Err(), io.ErrUnexpectedEOF) {
		t.Errorf("got %s, %v", got, reader.Err())
	}
}

func TestLinesHaveALimit(t *testing.T) {
	reader := NewReader(strings.NewReader("1\n"+strings.Repeat("7", MaxLine+1)), ',')
	if got := textOf(reader); got != `1["1"]` || !strings.Contains(fmt.Sprint(reader.Err()), "line 2: it is longer than the limit of 64 MiB") {
		t.Errorf("got %.40s, %v", got, reader.Err())
	}
}

func TestNumber(t *testing.T) {
	const ambiguous, no = "ambiguous", "no"
	for cell, want := range map[string][4]string{ // with no evidence, a point, a comma, and both
		"-1.5":        {"-1.5", "-1.5", "-1.5", "-1.5"},
		"0,125":       {"0.125", "0.125", "0.125", "0.125"},
		"1,5E-1":      {"0.15", "0.15", "0.15", "0.15"},
		"1.234":       {"1.234", "1.234", "1234", ambiguous},
		"1,234":       {ambiguous, "1234", "1.234", ambiguous},
		"1,234.5":     {"1234.5", "1234.5", "1234.5", "1234.5"},
		"1.234,5":     {"1234.5", "1234.5", "1234.5", "1234.5"},
		"−1\u00a0234": {"-1234", "-1234", "-1234", "-1234"},
		"TRUE":        {"1", "1", "1", "1"},
		"N/A":         {"NaN", "NaN", "NaN", "NaN"},
		"1 2":         {no, no, no, no},
		"1_0":         {no, no, no, no},
		"1.2.3":       {no, no, no, no},
		"-":           {no, no, no, no},
	} {
		for mark := range decimalMark(4) {
			value, err := (&Layout{TextForm: graph.TextForm{Decimal: mark}}).Number([]byte(cell))
			got := map[error]string{nil: fmt.Sprint(value), ErrAmbiguous: ambiguous, ErrNotNumber: no}[err]
			if got != want[mark] {
				t.Errorf("%q with mark %d is %s, want %s", cell, mark, got, want[mark])
			}
		}
	}
}

func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"0.1", "-12345678.901234", "1e-3", "007", "5.", "1,5", "123456789012345678"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		got, err := (&Layout{TextForm: graph.TextForm{Decimal: markPoint}}).Number([]byte(cell))
		if want, wantErr := strconv.ParseFloat(cell, 64); wantErr == nil && !math.IsNaN(want) && !strings.ContainsAny(cell, "_xX") && (err != nil || got != want) {
			t.Errorf("%q is %v (%v), want %v", cell, got, err, want)
		}
		if index, ok := Index([]byte(cell)); ok && strconv.FormatInt(index, 10) != cell {
			t.Errorf("%q is the index %d", cell, index)
		}
	})
}

func FuzzOpen(f *testing.F) {
	for _, seed := range []string{"sep=;\nTitle\n\nid;label\n-;m\n1;\"a\"\"\nb\"\nTotal;3\n", "\xff\xfe1\x00,\x002\x00", ",,a\n,,1\n", "#id label\n1 2\n", ",0,1\n0,5,6\n"} {
		for header := range uint8(3) {
			f.Add(seed, header)
		}
	}
	f.Fuzz(func(t *testing.T, text string, header uint8) {
		reader, err := Open(strings.NewReader(text), Options{Header: Header(header % 3), IsName: options.IsName})
		if err != nil {
			t.Fatal(err)
		}
		for _, row := range reader.Sample {
			if !reader.Next() || reader.Line != row.Line || len(reader.Cells) != len(row.Cells) {
				t.Fatalf("line %d is %q, but the sample has %+v", reader.Line, reader.Cells, row)
			}
		}
	})
}
