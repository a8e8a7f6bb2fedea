// Package bench lets the binary carry the Python that times PyTorch Geometric and DGL.
// It serves the rsc-tui command, which runs that Python beside its own benchmarks.
package bench

import (
	"embed"
	"os"
	"path/filepath"

	"rsc-tui/python"
)

//go:embed peer*.py
var peer embed.FS

// WritePeer writes peer.py and the modules that it imports into dir, and returns the path of peer.py.
func WritePeer(dir string) (script string, err error) {
	if err := os.CopyFS(dir, peer); err != nil {
		return "", err
	}
	return filepath.Join(dir, "peer.py"), os.CopyFS(dir, python.Package)
}
