package program

import (
	"bytes"
	"fmt"
	"math"
	"os/exec"
	"runtime"
	"time"

	"github.com/prometheus/procfs"
)

// These readings come from /proc. Where there is none they are NaN, which a report shows as n/a.

// Memory returns a process's resident bytes, now and at their peak.
func Memory(pid int) (resident, peak float64) {
	process, err := procfs.NewProc(pid)
	if err != nil {
		return math.NaN(), math.NaN()
	}
	status, err := process.NewStatus()
	if err != nil {
		return math.NaN(), math.NaN()
	}
	return float64(status.VmRSS), float64(status.VmHWM)
}

// CPUSeconds returns the processor time of a process and its children, living or ended.
func CPUSeconds(pid int) float64 {
	const ticksPerSecond = 100
	processes, err := procfs.AllProcs()
	if err != nil {
		return math.NaN()
	}
	var seconds float64
	for _, process := range processes {
		if stat, err := process.Stat(); err == nil && (stat.PID == pid || stat.PPID == pid) {
			seconds += stat.CPUTime() + float64(stat.CUTime+stat.CSTime)/ticksPerSecond
		}
	}
	return seconds
}

// Run runs a command to its end, and returns its time and peak resident bytes.
// The peak is polled, since the one that wait reports starts from the parent's size.
func Run(command *exec.Cmd) (took time.Duration, peak float64, err error) {
	var output bytes.Buffer
	command.Stdout, command.Stderr = &output, &output
	started := time.Now()
	if err := command.Start(); err != nil {
		return 0, 0, err
	}
	ended := make(chan error)
	go func() { ended <- command.Wait() }()
	peak = math.NaN()
	for poll := time.Tick(10 * time.Millisecond); ; {
		select {
		case err := <-ended:
			if err != nil {
				return 0, 0, fmt.Errorf("%s: %w: %s", command.Path, err, &output)
			}
			return time.Since(started), peak, nil
		case <-poll:
			if _, latest := Memory(command.Process.Pid); latest > 0 {
				peak = latest
			}
		}
	}
}

// Hardware describes the machine.
func Hardware() string {
	description := fmt.Sprintf("%s/%s, %d cores", runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	proc, err := procfs.NewDefaultFS()
	if err != nil {
		return description
	}
	if processors, err := proc.CPUInfo(); err == nil && len(processors) > 0 && processors[0].ModelName != "" {
		description += " of " + processors[0].ModelName
	}
	if memory, err := proc.Meminfo(); err == nil && memory.MemTotal != nil {
		description += fmt.Sprintf(", %.0f GiB", float64(*memory.MemTotal)/(1<<20))
	}
	return description
}
