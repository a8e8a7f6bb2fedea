package graph

// Pair is two nodes.
type Pair struct{ U, V int32 }
