package main

import "math"

func zeros(count int) []vector {
	vectors := newVectors(count)
	for _, v := range vectors {
		emit("VMOVI $0, V%d.B16", v)
	}
	return vectors
}

func zero() vector { return zeros(1)[0] }

// broadcast fills a vector with the low 32 bits of a register.
func broadcast(r general) vector {
	v := newVector()
	emit("VDUP %v, V%d.S4", r, v)
	return v
}

func constant(bits uint32) vector {
	v := newVector()
	scope(func() { emit("VDUP %v, V%d.S4", fetch("MOVW $0x%x, %v", bits), v) })
	return v
}

func float(value float32) vector { return constant(math.Float32bits(value)) }

// transfer loads or stores vectors that lie side by side, two at a time.
func transfer(pair, single string, vectors []vector, pointer general, offset int) {
	for ; len(vectors) >= 2; vectors, offset = vectors[2:], offset+2*vectorBytes {
		emit(pair, offset, pointer, vectors[0], vectors[1])
	}
	if len(vectors) == 1 {
		emit(single, offset, pointer, vectors[0])
	}
}

func loadInto(vectors []vector, pointer general, offset int) {
	transfer("FLDPQ %d(%v), (F%d, F%d)", "FMOVQ %d(%v), F%d", vectors, pointer, offset)
}

func store(vectors []vector, pointer general, offset int) {
	transfer("FSTPQ (F%[3]d, F%[4]d), %[1]d(%[2]v)", "FMOVQ F%[3]d, %[1]d(%[2]v)", vectors, pointer, offset)
}

func load(count int, pointer general, offset int) []vector {
	vectors := newVectors(count)
	loadInto(vectors, pointer, offset)
	return vectors
}

func loadLine(pointer general) []vector { return load(lineVectors, pointer, 0) }

// nextFloat loads a float into lane 0, and moves its pointer on.
func nextFloat(pointer general) vector {
	v := newVector()
	emit("FMOVS.P 4(%v), F%d", pointer, v)
	return v
}

// appendFloat stores lane 0, and moves its pointer on.
func appendFloat(v vector, pointer general) { emit("FMOVS.P F%d, 4(%v)", v, pointer) }

// eachVector runs an instruction for each vector of to, with the same one of x and of y.
func eachVector(instruction func(to, x, y vector), to, x, y []vector) {
	for i := range to {
		instruction(to[i], x[i], y[i])
	}
}

// withMemory combines each of the vectors with one of those that lie at an address.
func withMemory(combine func(to, x, y vector), vectors []vector, pointer general, offset int) {
	scope(func() { eachVector(combine, vectors, vectors, load(len(vectors), pointer, offset)) })
}

// scaleBy multiplies the vectors by lane 0 of factor.
func scaleBy(vectors []vector, factor vector) []vector {
	for _, v := range vectors {
		fmulLane(v, v, factor, 0)
	}
	return vectors
}

// addScaled adds the terms, times lane 0 of factor, to the sums.
func addScaled(sums, terms []vector, factor vector) {
	for i, sum := range sums {
		fmlaLane(sum, terms[i], factor, 0)
	}
}

// transpose turns four rows of four lanes into their columns.
func transpose(v []vector) {
	scope(func() {
		pairs := newVectors(vectorLanes)
		for row := 0; row < vectorLanes; row += 2 {
			even32(pairs[row], v[row], v[row+1])
			odd32(pairs[row+1], v[row], v[row+1])
		}
		for column := range 2 {
			even64(v[column], pairs[column], pairs[column+2])
			odd64(v[column+2], pairs[column], pairs[column+2])
		}
	})
}

// fold combines a power of two of vectors into the first, in pairs.
func fold(combine func(to, x, y vector), vectors []vector) vector {
	for half := len(vectors) / 2; half > 0; half /= 2 {
		for i := range half {
			combine(vectors[i], vectors[i], vectors[half+i])
		}
	}
	return vectors[0]
}

// total returns the sum of all the vectors' lanes, in every lane of the first.
func total(vectors ...vector) vector {
	sum := fold(fadd, vectors)
	faddp(sum, sum, sum)
	faddp(sum, sum, sum)
	return sum
}

// integerTotal returns the sum of a vector's lanes as integers. It spoils the vector.
func integerTotal(v vector) general {
	emit("VADDV V%d.S4, V%[1]d", v)
	return fetch("VMOV V%d.S[0], %v", v)
}
