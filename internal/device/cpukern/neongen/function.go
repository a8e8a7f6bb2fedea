package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/types"
	"log"
	"strings"
)

// The output so far.
var code, tables, stubs strings.Builder

// current is the kernel that is being written.
var current struct {
	name    string
	offsets map[string]int // of the parameters
	used    registerCounts
	labels  int
}

// registerCounts says how many registers of each kind are taken. They are taken in order, and given back by scope.
type registerCounts struct{ general, vector int }

func emit(format string, operands ...any) { fmt.Fprintf(&code, "\t"+format+"\n", operands...) }

// function emits a kernel and its Go declaration.
func function(name, parameters string, body func()) {
	name += "NEON"
	offsets, size := layOut(parameters)
	current.name, current.offsets, current.labels = name, offsets, 0
	fmt.Fprintf(&stubs, "\n//go:noescape\nfunc %s(%s)\n", name, parameters)
	fmt.Fprintf(&code, "\n// func %s(%s)\nTEXT ·%[1]s(SB), NOSPLIT, $0-%[3]d\n", name, parameters, size)
	scope(body)
	emit("RET")
}

// layOut returns where each parameter lies on the stack, and the size of them all. go vet checks both.
func layOut(parameters string) (offsets map[string]int, total int) {
	signature, err := parser.ParseExpr("func(" + parameters + ")")
	if err != nil {
		log.Fatal(err)
	}
	offsets = map[string]int{}
	for _, field := range signature.(*ast.FuncType).Params.List {
		size := sizeOf(types.ExprString(field.Type))
		alignment := min(size, 8)
		for _, name := range field.Names {
			offsets[name.Name] = (total + alignment - 1) / alignment * alignment
			total = offsets[name.Name] + size
		}
	}
	return offsets, total
}

func sizeOf(typeName string) int {
	switch {
	case strings.HasPrefix(typeName, "[]"):
		return 24
	case strings.HasSuffix(typeName, "32"):
		return 4
	case typeName == "bool":
		return 1
	}
	return 8
}

// scope runs body, and then gives back the registers that it took.
func scope(body func()) {
	before := current.used
	body()
	current.used = before
}

// general is one of the 64-bit registers.
type general int

func (r general) String() string { return fmt.Sprint("R", int(r)) }

// newGeneral takes a register. R18 is the system's, and those past R26 are Go's.
func newGeneral() general {
	r := general(current.used.general)
	current.used.general++
	if r >= 18 {
		r++
	}
	if r > 26 {
		log.Fatal(current.name, " needs too many general registers")
	}
	return r
}

// vector is one of the 32 registers of four floats.
type vector uint32

func newVector() vector {
	if current.used.vector == 32 {
		log.Fatal(current.name, " needs too many vector registers")
	}
	current.used.vector++
	return vector(current.used.vector - 1)
}

// newVectors takes registers that follow each other.
func newVectors(count int) []vector {
	vectors := make([]vector, count)
	for i := range vectors {
		vectors[i] = newVector()
	}
	return vectors
}

// parameter loads a parameter, or the part of one that go vet knows by a suffix.
func parameter(move, name, suffix string, offset int) general {
	start, ok := current.offsets[name]
	if !ok {
		log.Fatal(current.name, " has no parameter ", name)
	}
	return fetch("%s %s%s+%d(FP), %v", move, name, suffix, start+offset)
}

func base(slice string) general   { return parameter("MOVD", slice, "_base", 0) }
func length(slice string) general { return parameter("MOVD", slice, "_len", 8) }
func integer(name string) general { return parameter("MOVD", name, "", 0) }
func word(name string) general    { return parameter("MOVWU", name, "", 0) }
func boolean(name string) general { return parameter("MOVBU", name, "", 0) }

// stride loads a count of floats as bytes.
func stride(name string) general {
	r := integer(name)
	emit("LSL $2, %v", r)
	return r
}

// table returns the address of constant words, which it emits when they are first named.
func table(name string, words []uint32) general {
	if !strings.Contains(tables.String(), " "+name+"<>") {
		tables.WriteString("\n")
		for i, bits := range words {
			fmt.Fprintf(&tables, "DATA %s<>+%d(SB)/4, $0x%08x\n", name, 4*i, bits)
		}
		fmt.Fprintf(&tables, "GLOBL %s<>(SB), RODATA|NOPTR, $%d\n", name, 4*len(words))
	}
	return fetch("MOVD $%s<>(SB), %v", name)
}

// perLane returns a word for each lane of a line.
func perLane(value func(lane int) uint32) (words []uint32) {
	for lane := range lineLanes {
		words = append(words, value(lane))
	}
	return words
}
