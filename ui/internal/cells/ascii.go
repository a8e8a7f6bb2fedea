package cells

import "unicode/utf8"

// BrailleBlank is the braille character with no dot. The others add a bit for each dot.
const BrailleBlank = '\u2800'

func isBraille(char rune) bool { return char&^0xff == BrailleBlank }

// standIns gives each ASCII character the symbols that it replaces.
var standIns = map[rune]string{
	'-': "─−–▄▃", '=': "━╸□▅", '|': "│", ':': "┊", '+': "╭╮╰╯┤┬◆",
	'#': "■▇▆", '.': "·┈", '_': "▁▂", '*': "●▪", 'o': "○", 'x': "×✕", '~': "…",
	'2': "²", 'a': "◇", '^': "▲△↑", 'v': "↓✓", '<': "◀←", '>': "▶→▸",
}

var asciiOf = func() map[rune]rune {
	table := map[rune]rune{}
	for standIn, symbols := range standIns {
		for _, symbol := range symbols {
			table[symbol] = standIn
		}
	}
	return table
}()

func toASCII(char rune) rune {
	switch {
	case char < utf8.RuneSelf:
		return char
	case isBraille(char):
		return brailleToASCII(char)
	case asciiOf[char] != 0:
		return asciiOf[char]
	}
	return '?'
}

// brailleToASCII keeps the height of the dots within their cell.
func brailleToASCII(char rune) rune {
	const top, middle, bottom = 0x09, 0x36, 0xc0
	switch high, low := char&top != 0, char&bottom != 0; {
	case high && low:
		return '|'
	case high:
		return '\''
	case low && char&middle == 0:
		return '_'
	case low:
		return '.'
	case char&middle != 0:
		return '-'
	}
	return ' '
}
