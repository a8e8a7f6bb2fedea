package export

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"path/filepath"
	"strings"

	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/output"
	"rsc-tui/internal/runlog"
)

// eventFileName is the same at every export, so that a later one shows no epoch twice.
const eventFileName = "events.out.tfevents.0.rsc-tui"

// tensorBoardFiles gives each run a folder under `to`, whose name TensorBoard shows.
func tensorBoardFiles(runs []run, to string) ([]output.File, error) {
	if to == Stdout && len(runs) > 1 {
		return nil, errors.New("TensorBoard needs a folder for each run, so several cannot go to stdout: give --to a folder")
	}
	var files []output.File
	for _, r := range runs {
		path := filepath.Join(to, r.name, eventFileName) // a name that only rsc-tui gives
		files = append(files, output.File{Path: path, Fill: r.writeEvents, Named: true, Grows: true})
	}
	return files, nil
}

// The field numbers of TensorBoard's protocol buffers: event.proto, summary.proto and tensor.proto.
const (
	eventWallTime, eventStep, eventFileVersion, eventSummary = 1, 2, 3, 5
	summaryValue                                             = 1
	valueTag, valueSimple, valueTensor, valueMetadata        = 1, 2, 8, 9
	metadataPlugin, pluginName                               = 1, 1
	tensorType, tensorString                                 = 1, 8
	typeString                                               = 7
)

// writeEvents writes the settings as text, and an event for each scalar. Later epochs only add to its end.
func (r run) writeEvents(w io.Writer) error {
	var began float64
	if r.Start != nil {
		began = float64(max(0, r.Start.Time.Unix()))
	}
	out := appendRecord(nil, message{}.double(eventWallTime, began).bytes(eventFileVersion, message("brain.Event:2")))
	var event, summary message // reused, since a long run has millions
	add := func(seconds float64, step int, value message) {
		summary = summary[:0].bytes(summaryValue, value)
		event = event[:0].double(eventWallTime, began+seconds).varint(eventStep, uint64(step)).bytes(eventSummary, summary)
		out = appendRecord(out, event)
	}
	add(0, 0, textValue("settings", settingsText(r.Config)))
	byHand, own, columns := r.Changes(), r.autoChanges(), columnsOf(r)
	// addChanges returns the changes that are still to come.
	addChanges := func(tag string, changes []runlog.Control, epoch record) []runlog.Control {
		var lines []string
		for ; len(changes) > 0 && changes[0].Epoch <= epoch.Epoch.Epoch; changes = changes[1:] {
			lines = append(lines, changes[0].Set.String())
		}
		if len(lines) > 0 {
			add(epoch.Seconds, epoch.Epoch.Epoch, textValue(tag, lines))
		}
		return changes
	}
	for _, epoch := range r.records() {
		if _, err := w.Write(out); err != nil {
			return err
		}
		out = out[:0]
		step := epoch.Epoch.Epoch
		byHand = addChanges("changes", byHand, epoch)
		own = addChanges("automatic_changes", own, epoch)
		for _, c := range columns {
			if c.tag == "" {
				continue
			}
			if n := c.scalar(epoch); n.Known {
				add(epoch.Seconds, step, make(message, 0, 64).bytes(valueTag, message(c.tag)).float(valueSimple, float32(n.Value)))
			}
		}
	}
	_, err := w.Write(out)
	return err
}

// scalar reads a column as a number. A flag is 1 or 0, and so is whether the mode is sampled.
func (c column) scalar(r record) runlog.Number {
	if c.number != nil {
		return c.number(r)
	}
	if cell := c.cell(r); cell == Bool(true) || cell == Text(runlog.ModeSampled) {
		return runlog.Num(1)
	}
	return runlog.Num(0)
}

func settingsText(settings config.Config) (lines []string) {
	for _, key := range config.FlagKeys() {
		if value := settings.Get(key); value != "" {
			lines = append(lines, fmt.Sprintf("%-17s %s", key, plain.WithoutFolders(value, value)))
		}
	}
	return lines
}

// textValue indents each line, since TensorBoard reads text as Markdown and shows such a block as it is.
func textValue(tag string, lines []string) message {
	var text strings.Builder
	for _, line := range lines {
		text.WriteString("    " + plain.Text(line) + "\n")
	}
	return message{}.bytes(valueTag, message(tag)).
		bytes(valueTensor, message{}.varint(tensorType, typeString).bytes(tensorString, message(text.String()))).
		bytes(valueMetadata, message{}.bytes(metadataPlugin, message{}.bytes(pluginName, message("text"))))
}

// message is an encoded protocol buffer. Each method appends a field: its number and wire type, then its value.
type message []byte

func (m message) varint(field byte, v uint64) message {
	return binary.AppendUvarint(append(m, field<<3), v)
}

func (m message) double(field byte, v float64) message {
	return binary.LittleEndian.AppendUint64(append(m, field<<3|1), math.Float64bits(v))
}

func (m message) bytes(field byte, v message) message {
	return append(binary.AppendUvarint(append(m, field<<3|2), uint64(len(v))), v...)
}

func (m message) float(field byte, v float32) message {
	return binary.LittleEndian.AppendUint32(append(m, field<<3|5), math.Float32bits(v))
}

// appendRecord frames an event: its length, the length's checksum, the event and the event's checksum.
func appendRecord(out []byte, event message) []byte {
	out = binary.LittleEndian.AppendUint64(out, uint64(len(event)))
	out = binary.LittleEndian.AppendUint32(out, maskedCRC(out[len(out)-8:]))
	return binary.LittleEndian.AppendUint32(append(out, event...), maskedCRC(event))
}

func maskedCRC(data []byte) uint32 {
	crc := crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli))
	return (crc>>15 | crc<<17) + 0xa282ead8
}
