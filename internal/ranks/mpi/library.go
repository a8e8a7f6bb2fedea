package mpi

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"

	"rsc-tui/internal/sys/native"
)

// abi is the constants on which MPI libraries differ. A handle is an int in MPICH's and a pointer in the others.
type abi struct {
	name                       string
	world, errorsReturn        uintptr
	bytes, floats, doubles     uintptr
	sum, inPlace               uintptr
	anySource, threadsFunneled int
}

var (
	standardABI = abi{
		name: "the standard ABI", world: 0x101, errorsReturn: 0x143, bytes: 0x247, floats: 0x210, doubles: 0x214,
		sum: 0x21, inPlace: 1, anySource: -1, threadsFunneled: 1024,
	}
	// Intel's MPI, MVAPICH and Cray's follow MPICH.
	mpichABI = abi{
		name: "MPICH's ABI", world: 0x44000000, errorsReturn: 0x54000001,
		bytes: 0x4c00010d, floats: 0x4c00040a, doubles: 0x4c00080b,
		sum: 0x58000003, inPlace: ^uintptr(0), anySource: -2, threadsFunneled: 1,
	}
)

func abiOf(l native.Library) abi {
	if version := native.Function(l.Symbol("MPI_Abi_get_version")); version != 0 {
		var major, minor int32
		if version.Call(uintptr(unsafe.Pointer(&major)), uintptr(unsafe.Pointer(&minor))); major > 0 {
			return standardABI
		}
	}
	if world := l.Symbol("ompi_mpi_comm_world"); world != 0 {
		return abi{
			name: "Open MPI", world: world, errorsReturn: l.Symbol("ompi_mpi_errors_return"),
			bytes: l.Symbol("ompi_mpi_byte"), floats: l.Symbol("ompi_mpi_float"), doubles: l.Symbol("ompi_mpi_double"),
			sum: l.Symbol("ompi_mpi_op_sum"), inPlace: 1, anySource: -1, threadsFunneled: 1,
		}
	}
	return mpichABI
}

// library is the few functions of MPI that a World calls.
type library struct {
	abi
	path string

	init, finalize, abort, exit, setHandler, errorText native.Function
	rank, size                                         native.Function
	send, receive, allReduce, test, probe              native.Function
}

// The libraries' names, for a launcher of each family.
var (
	openMPINames = []string{"libmpi.so.40"}
	mpichNames   = []string{"libmpi.so.12", "libmpich.so.12", "libmpi_cray.so.12"}
	otherNames   = []string{"libmpi_abi.so.1", "libmpi_abi.so.0", "libmpi.so"}
)

// candidates lists the libraries to try. Those that are installed with the launcher come first, since they match it.
func (l Launch) candidates() (paths []string) {
	if chosen := os.Getenv(LibraryVariable); chosen != "" {
		return []string{chosen}
	}
	names := slices.Concat(mpichNames, openMPINames, otherNames)
	if l.openMPI {
		names = slices.Concat(openMPINames, otherNames, mpichNames)
	}
	parent, _ := os.Readlink(fmt.Sprintf("/proc/%d/exe", os.Getppid()))
	onPath, _ := exec.LookPath("mpiexec")
	for _, program := range []string{parent, onPath} {
		for _, name := range names {
			path := filepath.Join(filepath.Dir(program), "..", "lib", name)
			if _, err := os.Stat(path); err == nil && filepath.IsAbs(path) {
				paths = append(paths, path)
			}
		}
	}
	return append(paths, names...)
}

func (l Launch) open() (*library, error) {
	var causes []string
	for _, path := range l.candidates() {
		opened, err := native.Open(path)
		if err == nil {
			return bind(opened, path)
		}
		if absent := strings.HasPrefix(err.Error(), path+": cannot open shared"); !absent || filepath.IsAbs(path) {
			causes = append(causes, err.Error())
		}
	}
	why := "no MPI library was found"
	if len(causes) > 0 {
		why = "its MPI library does not load (" + causes[0] + ")"
	}
	return nil, fmt.Errorf("this is one of %d ranks, and %s: load the launcher's MPI module, "+
		"or give the path of its libmpi.so in %s; %s", l.Ranks, why, LibraryVariable, aloneHint)
}

func bind(opened native.Library, path string) (*library, error) {
	l := &library{abi: abiOf(opened), path: path}
	for name, function := range map[string]*native.Function{
		"MPI_Init_thread": &l.init, "MPI_Finalize": &l.finalize, "MPI_Abort": &l.abort, "exit": &l.exit,
		"MPI_Comm_set_errhandler": &l.setHandler, "MPI_Error_string": &l.errorText,
		"MPI_Comm_rank": &l.rank, "MPI_Comm_size": &l.size,
		"MPI_Isend": &l.send, "MPI_Irecv": &l.receive, "MPI_Iallreduce": &l.allReduce,
		"MPI_Test": &l.test, "MPI_Iprobe": &l.probe,
	} {
		if *function = native.Function(opened.Symbol(name)); *function == 0 {
			return nil, fmt.Errorf("%s is not a library of MPI 3 or later: give the path of one in %s", path, LibraryVariable)
		}
	}
	return l, nil
}

// check turns a call's status into an error.
func (l *library) check(status int32) error {
	if status == 0 {
		return nil
	}
	text, length := make([]byte, 1024), int32(0)
	l.errorText.Call(uintptr(status), uintptr(unsafe.Pointer(&text[0])), uintptr(unsafe.Pointer(&length)))
	lines := strings.Split(strings.TrimSpace(unix.ByteSliceToString(text)), "\n") // MPICH's last has the cause
	return fmt.Errorf("MPI failed, as it does when a rank has died (%s)", lines[len(lines)-1])
}
