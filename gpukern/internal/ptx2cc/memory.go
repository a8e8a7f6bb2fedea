package main

import (
	"fmt"
	"slices"
	"strings"
)

// What a load or store may say beside its space: hints for the caches, and the length of a vector.
const access = `(\.volatile)?(\.(global|shared|local))?(\.(ca|cg|cs|lu|nc))*(\.v[24])?\.N`

var (
	loads   = opcodes(`ld(\.param\.N|` + access + `)`)
	stores  = opcodes(`st` + access)
	atomics = opcodes(`atom\.(global|shared)\.(add|min|max|or|and)\.I`) // a float's sum would depend on the order
)

// pointer translates an address such as [%rd4+16], and checks it for an access of so many bytes.
func (f *function) pointer(in instruction, operand string, bytes int) string {
	base, offset, _ := strings.Cut(strings.Trim(operand, "[]"), "+")
	if strings.Contains(in.opcode, ".param.") {
		index := slices.Index(f.kernel.parameters, base)
		if index < 0 || offset != "" {
			f.failf("unknown parameter")
		}
		return fmt.Sprintf("(char*)&arguments[%d]", index)
	}
	address := f.read(base, "u64")
	if offset != "" {
		address += " + " + f.read(offset, "u64")
	}
	space := "inGlobal"
	if strings.Contains(in.opcode, ".shared.") {
		space = "inShared"
	}
	return fmt.Sprintf("%s(%s, %d, Access::%s, %d)", space, address, bytes, in.access(), in.line)
}

// access is the instruction's kind, as the race checker names it.
func (in instruction) access() string {
	switch {
	case stores.MatchString(in.opcode):
		return "WRITE"
	case atomics.MatchString(in.opcode):
		return "ATOMIC"
	case strings.Contains(in.opcode, ".nc."):
		return "CACHED_READ"
	}
	return "READ"
}

// transfer translates a load or a store, given its operands and the statement for one element.
func (f *function) transfer(in instruction, vector, address string, move func(register, place string) string) string {
	k, registers := in.kindOf("T"), elements(vector)
	if len(registers) > 1 != strings.Contains(in.opcode, fmt.Sprintf(".v%d.", len(registers))) {
		f.failf("the vector's length is not the opcode's")
	}
	code := fmt.Sprintf("{ %s* p = (%[1]s*)%s;", k.cpp(), f.pointer(in, address, len(registers)*k.bits()/8))
	for i, register := range registers {
		code += " " + move(register, fmt.Sprintf("p[%d]", i))
	}
	return code + " }"
}

func (f *function) load(in instruction) string {
	return f.transfer(in, in.operands[0], in.operands[1], func(register, place string) string {
		return f.write(register, in.kindOf("T"), place)
	})
}

func (f *function) store(in instruction) string {
	return f.transfer(in, in.operands[1], in.operands[0], func(register, place string) string {
		return fmt.Sprintf("%s = %s;", place, f.read(register, in.kindOf("T")))
	})
}

// atomic needs no lock, since one thread runs at a time.
func (f *function) atomic(in instruction) string {
	k := in.kindOf("T")
	update := map[kind]string{
		"add": "old + value", "min": "std::min(old, value)", "max": "std::max(old, value)",
		"or": "old | value", "and": "old & value",
	}[in.kindOf("D")]
	return f.transfer(in, in.operands[0], in.operands[1], func(register, place string) string {
		return fmt.Sprintf("const %s old = %s, value = %s; %[2]s = %[4]s; %s",
			k.cpp(), place, f.read(in.operands[2], k), update, f.write(register, k, "old"))
	})
}

// repack translates a mov between a register and a vector of its parts, the lowest first.
func (f *function) repack(in instruction) string {
	whole, to, from := in.kindOf("T"), elements(in.operands[0]), elements(in.operands[1])
	part := kind(fmt.Sprintf("b%d", whole.bits()/max(len(to), len(from))))
	var pieces []string
	if len(to) > 1 {
		for i, register := range to {
			pieces = append(pieces, f.write(register, part, fmt.Sprintf("%s >> %d", f.read(from[0], whole), i*part.bits())))
		}
		return strings.Join(pieces, " ")
	}
	for i, register := range from {
		pieces = append(pieces, fmt.Sprintf("%s(%s) << %d", whole.cpp(), f.read(register, part), i*part.bits()))
	}
	return f.write(to[0], whole, strings.Join(pieces, " | "))
}
