package parquetrows

import (
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math/big"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"rsc-tui/data/internal/table"
	"rsc-tui/internal/format/npy"
)

// cursor reads one column, page by page.
type cursor struct {
	column  *parquet.Column
	logical format.LogicalTypeValue
	groups  []parquet.RowGroup // that are not open yet
	pages   parquet.Pages      // of the present one
	page    parquet.Page
	values  parquet.ValueReader
	batch   []parquet.Value
	rest    []parquet.Value

	// A Spark vector has only these.
	fields []*cursor
	parts  [3][]byte
}

func (f *File) newCursor(column *parquet.Column) *cursor {
	if column == nil {
		return nil
	}
	if leaves := sparkFields(column); leaves != nil {
		return &cursor{fields: []*cursor{f.newCursor(leaves[0]), f.newCursor(leaves[1]), f.newCursor(leaves[2])}}
	}
	c := &cursor{column: column, groups: f.file.RowGroups(), batch: make([]parquet.Value, 64)}
	if logical := column.Type().LogicalType(); logical != nil {
		c.logical = logical.Value
	}
	if stored := f.logical[column.Index()]; stored != nil { // the library leaves out float16
		c.logical = stored
	}
	return c
}

func (c *cursor) nextPage() (err error) {
	if c.page != nil {
		parquet.Release(c.page)
	}
	c.page, c.values = nil, nil
	page, err := c.readPage()
	if err == nil {
		c.page, c.values = page, page.Values()
	}
	return err
}

// readPage closes each row group as it ends. The library's pages of a whole column would keep every dictionary.
func (c *cursor) readPage() (parquet.Page, error) {
	for {
		if c.pages != nil {
			if page, err := c.pages.ReadPage(); !errors.Is(err, io.EOF) {
				return page, err
			}
			_ = c.pages.Close() // it only lets go of memory
		}
		if c.pages = nil; len(c.groups) == 0 || !c.column.Leaf() {
			return nil, io.EOF
		}
		c.pages, c.groups = c.groups[0].ColumnChunks()[c.column.Index()].Pages(), c.groups[1:]
	}
}

// peek returns the next value, or io.EOF.
func (c *cursor) peek() (parquet.Value, error) {
	for len(c.rest) == 0 {
		if c.values != nil {
			count, err := c.values.ReadValues(c.batch)
			if c.rest = c.batch[:count]; count > 0 {
				break
			} else if err != nil && !errors.Is(err, io.EOF) {
				return parquet.Value{}, err
			}
		}
		if err := c.nextPage(); err != nil {
			return parquet.Value{}, err
		}
	}
	return c.rest[0], nil
}

func cutShort(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

// appendCell writes the next row's value, or its list as [1,2]. A null is nothing, and in a list nan.
func (c *cursor) appendCell(cell []byte) ([]byte, error) {
	if c.fields != nil {
		return c.appendVector()
	}
	value, err := c.peek()
	if err != nil {
		return cell, cutShort(err)
	}
	c.rest = c.rest[1:]
	if c.column.MaxRepetitionLevel() == 0 {
		return c.appendValue(cell, value), nil
	}
	// An item that may be null has one more level of definition than its place in the list.
	itemLevel := c.column.MaxDefinitionLevel()
	if c.column.Optional() {
		itemLevel--
	}
	if value.DefinitionLevel() == itemLevel-1 {
		return append(cell, "[]"...), nil
	} else if value.DefinitionLevel() < itemLevel {
		return cell, nil
	}
	for before := byte('['); ; before, c.rest = ',', c.rest[1:] {
		if cell = c.appendValue(append(cell, before), value); value.IsNull() {
			cell = append(cell, "nan"...)
		}
		if len(cell) > table.MaxLine {
			return cell, fmt.Errorf("the list is longer than the limit of %d MiB", table.MaxLine>>20)
		}
		if value, err = c.peek(); errors.Is(err, io.EOF) || err == nil && value.RepetitionLevel() == 0 {
			return append(cell, ']'), nil
		} else if err != nil {
			return cell, err
		}
	}
}

func (c *cursor) appendValue(cell []byte, value parquet.Value) []byte {
	if value.IsNull() {
		return cell
	}
	switch logical := c.logical.(type) {
	case *format.DecimalType:
		return appendDecimal(cell, value, int(logical.Scale))
	case *format.Float16Type:
		raw := value.ByteArray()
		return strconv.AppendFloat(cell, npy.Half(uint16(raw[0])|uint16(raw[1])<<8), 'g', -1, 32)
	case *format.DateType:
		return time.Unix(int64(value.Int32())*24*60*60, 0).UTC().AppendFormat(cell, time.DateOnly)
	case *format.TimestampType, *format.TimeType: // as text, so that it is no feature
		return append(append(cell, 't'), value.String()...)
	case *format.UUIDType:
		raw := value.ByteArray()
		return fmt.Appendf(cell, "%x-%x-%x-%x-%x", raw[:4], raw[4:6], raw[6:8], raw[8:10], raw[10:])
	case *format.IntType:
		if !logical.IsSigned && value.Kind() == parquet.Int32 {
			return strconv.AppendUint(cell, uint64(value.Uint32()), 10)
		} else if !logical.IsSigned {
			return strconv.AppendUint(cell, value.Uint64(), 10)
		}
	}
	switch value.Kind() {
	case parquet.Boolean:
		return strconv.AppendBool(cell, value.Boolean())
	case parquet.Int32:
		return strconv.AppendInt(cell, int64(value.Int32()), 10)
	case parquet.Int64:
		return strconv.AppendInt(cell, value.Int64(), 10)
	case parquet.Float:
		return appendFloat(cell, float64(value.Float()), 32)
	case parquet.Double:
		return appendFloat(cell, value.Double(), 64)
	case parquet.Int96: // an old timestamp
		return hex.AppendEncode(append(cell, 't'), value.Bytes())
	}
	return append(cell, value.ByteArray()...)
}

// appendFloat writes a whole number in full, as it may be an id.
func appendFloat(cell []byte, value float64, bits int) []byte {
	if whole := int64(value); float64(whole) == value && whole != 0 {
		return strconv.AppendInt(cell, whole, 10)
	}
	return strconv.AppendFloat(cell, value, 'g', -1, bits)
}

func appendDecimal(cell []byte, value parquet.Value, scale int) []byte {
	unscaled := big.NewInt(value.Int64())
	if value.Kind() == parquet.Int32 {
		unscaled.SetInt64(int64(value.Int32()))
	} else if value.Kind() != parquet.Int64 { // big-endian two's complement
		raw := value.ByteArray()
		if unscaled.SetBytes(raw); len(raw) > 0 && raw[0] >= 0x80 {
			unscaled.Sub(unscaled, new(big.Int).Lsh(big.NewInt(1), uint(8*len(raw))))
		}
	}
	if cell = unscaled.Append(cell, 10); scale == 0 {
		return cell
	}
	return fmt.Appendf(cell, "e%d", -scale)
}

func (c *cursor) holdsIntegers() bool {
	if c == nil || c.fields != nil || c.column.MaxRepetitionLevel() > 0 {
		return false
	}
	_, isInteger := c.logical.(*format.IntType)
	kind := c.column.Type().Kind()
	return (isInteger || c.logical == nil) && (kind == parquet.Int32 || kind == parquet.Int64)
}

// appendPage appends all the integers of the next page.
func (c *cursor) appendPage(values []int64) ([]int64, error) {
	if err := c.nextPage(); err != nil {
		return nil, cutShort(err)
	} else if c.page.NumNulls() > 0 {
		return nil, table.ErrNotIntegers
	}
	data, places := c.page.Data(), []int32(nil)
	if dictionary := c.page.Dictionary(); dictionary != nil {
		places, data = data.Int32(), dictionary.Page().Data()
	}
	if c.column.Type().Kind() == parquet.Int32 {
		return appendIntegers(values, data.Int32(), places, c.page.Dictionary() != nil), nil
	}
	return appendIntegers(values, data.Int64(), places, c.page.Dictionary() != nil), nil
}

func appendIntegers[T int32 | int64](values []int64, data []T, places []int32, indexed bool) []int64 {
	for _, place := range places {
		values = append(values, int64(data[place]))
	}
	for i := 0; i < len(data) && !indexed; i++ {
		values = append(values, int64(data[i]))
	}
	return values
}
