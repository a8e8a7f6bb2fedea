package cpukern

//go:generate go run ./neongen
