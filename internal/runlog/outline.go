package runlog

import (
	"bytes"
	"slices"
)

// Outline is History without the detail, which makes it many times as quick to read. Its epochs are
// those with a validation score and the last, and have only their number, scores, speed-up and seconds.
// It has no twins, checks or what-if curve, and of the mistakes only the twin's last.
func (f Folder) Outline() (*History, error) {
	settings, err := f.Config()
	if err != nil {
		return nil, err
	}
	h := &History{Config: settings}
	var marks []mark
	var twinsMistakes []byte
	log := f.Follow()
	err = log.each(func(line []byte) bool {
		switch typeOf(line) {
		case "twin", "check", "whatif":
		case "mistakes":
			if bytes.Contains(line[:min(len(line), 64)], []byte(`"twin":true`)) {
				twinsMistakes = bytes.Clone(line)
			}
		case "epoch":
			if m, ok := skim(line); ok {
				m.offset = log.offset - int64(len(line))
				marks = append(marks, m)
			}
		case "resume":
			decode(line, func(at Resume) {
				h.resume(at)
				marks = slices.DeleteFunc(marks, func(m mark) bool { return m.Epoch > at.Epoch })
			})
		default:
			h.AddLine(line)
		}
		return true
	})
	if err != nil {
		return h, err
	}
	h.AddLine(twinsMistakes)
	if last := len(marks) - 1; last >= 0 { // skim may have left out its totals
		log.offset = marks[last].offset
		if err := log.each(func(line []byte) bool {
			if whole, ok := parseMark(line); ok {
				marks[last] = whole
			}
			return false
		}); err != nil {
			return h, err
		}
	}
	h.Epochs = make([]Epoch, 0, len(marks)/max(settings.EvalEvery, 1)+2)
	for i, m := range marks {
		if m.Val.Known || i == len(marks)-1 {
			h.Epochs = append(h.Epochs, Epoch{
				Epoch: m.Epoch, Val: m.Val, Test: m.Test, ValLoss: m.ValLoss, Speedup: m.Speedup, Seconds: m.Seconds.Value,
			})
		}
	}
	for _, at := range h.Resumes {
		rescore(h.Epochs, at)
	}
	return h, f.checkFormat(h)
}

// mark is what an outline keeps of an epoch.
type mark struct {
	Epoch                                int
	Val, Test, ValLoss, Speedup, Seconds Number
	offset                               int64 // of its line
}

// skim picks a mark's keys out of an epoch's line, where the scores come early and the totals last. Of an epoch
// with no score it takes only the number. A line of any other shape, such as a torn one, goes to the JSON parser.
func skim(line []byte) (m mark, ok bool) {
	const reach = 240 // bytes from either end of the line
	head, tail := line[:min(len(line), reach)], line[max(0, len(line)-reach):]
	lastKey := tail[bytes.LastIndexByte(tail, ',')+1:]
	var epoch Number
	ok = bytes.HasPrefix(lastKey, []byte(`"memory":`)) && bytes.HasSuffix(lastKey, []byte("}\n")) &&
		pick(head, `epoch":`, &epoch) && pick(head, `val":`, &m.Val)
	if ok && m.Val.Known {
		ok = pick(head, `,"test":`, &m.Test) && pick(tail, `,"speedup":`, &m.Speedup) && pick(tail, `,"seconds":`, &m.Seconds)
		pick(head, `,"val_loss":`, &m.ValLoss) // older logs have none
	}
	if !ok {
		return parseMark(line)
	}
	m.Epoch = int(epoch.Value)
	return m, true
}

func parseMark(line []byte) (m mark, ok bool) {
	decode(line, func(e Epoch) {
		m, ok = mark{Epoch: e.Epoch, Val: e.Val, Test: e.Test, ValLoss: e.ValLoss, Speedup: e.Speedup, Seconds: Num(e.Seconds)}, true
	})
	return m, ok
}

// pick reads the value between key and the next comma.
func pick(text []byte, key string, into *Number) bool {
	_, rest, found := bytes.Cut(text, []byte(key))
	end := bytes.IndexByte(rest, ',')
	return found && end > 0 && into.UnmarshalJSON(rest[:end]) == nil
}
