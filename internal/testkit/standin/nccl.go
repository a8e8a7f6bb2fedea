package standin

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/ebitengine/purego"
)

func ncclDir(t testing.TB) string {
	t.Helper()
	driver, headers := Dir(t), os.Getenv("RSC_TUI_NCCL_INCLUDE")
	if headers == "" {
		t.Skip("the stand-in NCCL needs nccl.h in $RSC_TUI_NCCL_INCLUDE: see CONTRIBUTING.md")
	}
	dir, err := Cached("nccl "+headers, func(dir string) *exec.Cmd {
		return exec.Command("sh", filepath.Join(Sources(), "build-nccl.sh"), driver, dir)
	})
	if err != nil {
		t.Fatalf("the stand-in NCCL: %v", err)
	}
	return dir
}

// NCCL is the setting that gives a child process the stand-in for NCCL.
func NCCL(t testing.TB) string { return "LD_LIBRARY_PATH=" + Dir(t) + ":" + ncclDir(t) }

// UseWithNCCL is Use, with the stand-in for NCCL too.
func UseWithNCCL(t testing.TB) {
	t.Helper()
	Use(t)
	t.Setenv("TMPDIR", t.TempDir())
	if _, err := purego.Dlopen(filepath.Join(ncclDir(t), "libnccl.so.2"), purego.RTLD_NOW); err != nil {
		t.Fatalf("the stand-in NCCL: %v", err)
	}
}
