package config

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// KernelsBuiltin keeps a GPU from using cuBLAS. On a CPU it is Auto.
const KernelsBuiltin = "builtin"

// The tiles of a GPU's sparse product.
const (
	SpMMWide   = "wide"
	SpMMNarrow = "narrow"
)

// The values of --partition, beside auto and a file.
const (
	PartitionMETIS       = "metis"
	PartitionCommunities = "communities"
)

// AllGPUs is the value of --device that takes every visible GPU.
const AllGPUs = "cuda:all"

const maxThreads = 4096

// Run is where and on what the run executes.
type Run struct {
	Out             string   `json:"out"`
	CheckpointEvery Duration `json:"checkpoint-every"`
	Device          string   `json:"device"`
	Threads         int      `json:"threads"` // 0: as many as the CPU limit allows
	Kernels         string   `json:"kernels"`
	SpMM            string   `json:"spmm"`          // a GPU's sparse product
	IgnoreMemory    bool     `json:"ignore-memory"` // start even if the estimate exceeds the free memory

	// For a run on several ranks.
	Partition   string   `json:"partition"`
	RankTimeout Duration `json:"rank-timeout"`
}

var runSettings = []Setting{
	{Key: "out"}, // each command says what its folder is
	{
		Key: "checkpoint-every", Value: "TIME", Default: "1m0s",
		limits: limits{func(x float64) bool { return x >= 0 }, "a duration such as 60s (0s saves after every epoch)"},
		Help:   "Time between checkpoints; 0s saves after every epoch.",
	},
}

// hardwareSettings are those that `resume` may change.
var hardwareSettings = []Setting{
	{Key: "device", Value: "DEVICE", Default: Auto, Help: "auto, cpu, cuda or cuda:N; cuda:0,1 or cuda:all shares the graph among GPUs."},
	{
		Key: "threads", Value: "N", limits: wholeNumber(0, maxThreads),
		Help: "CPU threads. Default: as many as the CPU limit allows.",
	},
	{
		Key: "kernels", Value: "NAME", Default: Auto,
		Choices: []string{Auto, "avx512", "avx2", "neon", "go", KernelsBuiltin},
		Help:    "auto; on a CPU avx512, avx2, neon or go; on a GPU builtin, for no cuBLAS.",
	},
	{
		Key: "spmm", Value: "TILE", Default: Auto, Choices: []string{Auto, SpMMWide, SpMMNarrow},
		Help: "A GPU's sparse product: auto (by its L2 cache), wide or narrow.",
	},
	{Key: "ignore-memory", Help: "Start even if the run seems too large for the free memory."},
	{
		Key: "partition", Value: "HOW", Default: Auto,
		Help: "How several ranks share the nodes: auto, metis, communities, or a file with each node's rank.",
	},
	{
		Key: "rank-timeout", Value: "TIME", Default: "10m0s",
		limits: limits{func(x float64) bool { return x >= float64(time.Second) }, "a duration of at least 1s"},
		Help:   "How long a rank waits for another before it ends the job.",
	},
}

var devicePattern = regexp.MustCompile(`^(auto|cpu|cuda(:all|:\d{1,4}(,\d{1,4})*)?)$`)

// Validate checks the settings of where a run executes.
func (r *Run) Validate() error {
	if !devicePattern.MatchString(r.Device) {
		return fmt.Errorf("device cannot be %q: use auto, cpu, cuda, cuda:N, a list such as cuda:0,1, or cuda:all", r.Device)
	}
	if listed := r.GPUs(); len(slices.Compact(slices.Sorted(slices.Values(listed)))) < len(listed) {
		return fmt.Errorf("device cannot be %q: name each GPU once", r.Device)
	}
	return (&Config{Run: *r}).checkGroups(GroupRun, GroupHardware)
}

// GPUs lists the GPUs that Device gives by number.
func (r *Run) GPUs() (ordinals []int) {
	_, list, _ := strings.Cut(r.Device, ":")
	for number := range strings.SplitSeq(list, ",") {
		if ordinal, err := strconv.Atoi(number); err == nil {
			ordinals = append(ordinals, ordinal)
		}
	}
	return ordinals
}

// PartitionFile is the path that Partition gives, or empty if it names a method.
func (r *Run) PartitionFile() string {
	if slices.Contains([]string{Auto, PartitionMETIS, PartitionCommunities}, r.Partition) {
		return ""
	}
	return r.Partition
}

// Duration is a time.Duration that JSON holds as text, such as "60s".
type Duration time.Duration

func (d Duration) String() string { return time.Duration(d).String() }

// MarshalText implements encoding.TextMarshaler.
func (d Duration) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (d *Duration) UnmarshalText(text []byte) error {
	parsed, err := time.ParseDuration(string(text))
	*d = Duration(parsed)
	return err
}
