package main

const (
	vectorLanes = 4
	vectorBytes = 4 * vectorLanes
	// A line is one row of a slab: 16 floats, 64 bytes.
	lineLanes   = 16
	line        = 4 * lineLanes
	lineVectors = line / vectorBytes
)

// Go's assembler knows few vector instructions, so all arithmetic is emitted as its encoding, beside its text in
// Arm's own syntax. There, as in these functions, the result comes first.
var (
	fadd  = binary("fadd", "4s", 0x4e20d400)
	faddp = binary("faddp", "4s", 0x6e20d400) // the sums of neighbouring lanes of x, then of y
	fsub  = binary("fsub", "4s", 0x4ea0d400)
	fmul  = binary("fmul", "4s", 0x6e20dc00)
	fdiv  = binary("fdiv", "4s", 0x6e20fc00)
	fmla  = binary("fmla", "4s", 0x4e20cc00) // to += x·y
	fmls  = binary("fmls", "4s", 0x4ea0cc00) // to −= x·y
	fmax  = binary("fmax", "4s", 0x4e20f400) // a NaN wins
	fcmgt = binary("fcmgt", "4s", 0x6ea0e400)
	fcmeq = binary("fcmeq", "4s", 0x4e20e400)
	fsqrt = unary("fsqrt", "4s", "4s", 0x6ea1f800)

	fmlaLane = byLane("fmla", 0x4f801000)
	fmulLane = byLane("fmul", 0x4f809000)

	widenLow    = unary("fcvtl", "2d", "2s", 0x0e617800)
	widenHigh   = unary("fcvtl2", "2d", "4s", 0x4e617800)
	faddDouble  = binary("fadd", "2d", 0x4e60d400)
	faddpDouble = binary("faddp", "2d", 0x6e60d400)
	fmlaDouble  = binary("fmla", "2d", 0x4e60cc00)

	add  = binary("add", "4s", 0x4ea08400)
	sub  = binary("sub", "4s", 0x6ea08400)
	mul  = binary("mul", "4s", 0x4ea09c00)
	cmhi = binary("cmhi", "4s", 0x6ea03400) // all ones where x > y, unsigned

	and = binary("and", "16b", 0x4e201c00)
	bic = binary("bic", "16b", 0x4e601c00) // x and not y
	eor = binary("eor", "16b", 0x6e201c00)
	orr = binary("orr", "16b", 0x4ea01c00)
	bsl = binary("bsl", "16b", 0x6e601c00) // x where to has ones, else y

	// These interleave the even or the odd elements of x and y, for elements of 16, 32 and 64 bits.
	even16, odd16 = binary("trn1", "8h", 0x4e402800), binary("trn2", "8h", 0x4e406800)
	even32, odd32 = binary("trn1", "4s", 0x4e802800), binary("trn2", "4s", 0x4e806800)
	even64, odd64 = binary("trn1", "2d", 0x4ec02800), binary("trn2", "2d", 0x4ec06800)
)

func unary(name, toShape, shape string, opcode vector) func(to, x vector) {
	return func(to, x vector) {
		emit("WORD $0x%08x // %s v%d.%s, v%d.%s", opcode|x<<5|to, name, to, toShape, x, shape)
	}
}

func binary(name, shape string, opcode vector) func(to, x, y vector) {
	return func(to, x, y vector) {
		emit("WORD $0x%08x // %s v%d.%s, v%d.%s, v%d.%s", opcode|y<<16|x<<5|to, name, to, shape, x, shape, y, shape)
	}
}

// byLane returns an instruction that takes one lane of y for every lane of x.
func byLane(name string, opcode vector) func(to, x, y vector, lane int) {
	return func(to, x, y vector, lane int) {
		encoded := opcode | vector(lane&1<<21|lane>>1<<11) | y<<16 | x<<5 | to
		emit("WORD $0x%08x // %s v%d.4s, v%d.4s, v%d.s[%d]", encoded, name, to, x, y, lane)
	}
}

func move(to, x vector)                 { emit("VMOV V%d.B16, V%d.B16", x, to) }
func shiftLeft(to, x vector, bits int)  { emit("VSHL $%d, V%d.S4, V%d.S4", bits, x, to) }
func shiftRight(to, x vector, bits int) { emit("VUSHR $%d, V%d.S4, V%d.S4", bits, x, to) }
