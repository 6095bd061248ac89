package port

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"syscall"
	"time"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
)

// task is a call that may block, run on a goroutine of its own so that a
// cancelled machine need not wait for it. It touches no heap.
type task chan outcome

type outcome struct {
	data []byte
	err  error
}

func startTask(job func() outcome) task {
	t := make(task, 1)
	go func() {
		defer func() {
			if cause := recover(); cause != nil {
				t <- outcome{err: fmt.Errorf("panic: %v", cause)}
			}
		}()
		t <- job()
	}()
	return t
}

// interruptibly runs a job, and reports false if the machine's context ends first.
func interruptibly(m *machine.Machine, job func() outcome) (outcome, bool) {
	if ctx := m.Allowance.Context; ctx.Done() != nil {
		return startTask(job).wait(ctx, 0)
	}
	return job(), true
}

// wait returns the outcome, unless ctx is done and the grace has passed.
func (t task) wait(ctx context.Context, grace time.Duration) (outcome, bool) {
	select {
	case o := <-t:
		return o, true
	case <-ctx.Done():
		return t.waitAtMost(grace)
	}
}

func (t task) waitAtMost(patience time.Duration) (outcome, bool) {
	select {
	case o := <-t:
		return o, true
	case <-time.After(patience):
	}
	if len(t) > 0 {
		return <-t, true
	}
	return outcome{}, false
}

// systemFile is an *os.File, or a wrapper of one. The file of any other fs.FS
// may be on a network, however regular it says that it is.
type systemFile interface {
	syscall.Conn
	Stat() (fs.FileInfo, error)
}

func isRegular(file systemFile) bool {
	info, err := file.Stat()
	return err == nil && info.Mode().IsRegular()
}

func readMayBlock(r io.Reader) bool {
	switch r := r.(type) {
	case *strings.Reader, *bytes.Reader, *bytes.Buffer:
		return false
	case systemFile:
		return !isRegular(r)
	}
	return true
}

func writeMayBlock(w io.Writer) bool {
	switch w := w.(type) {
	case *strings.Builder, *bytes.Buffer:
		return false
	case systemFile:
		return !isRegular(w)
	}
	return w != io.Discard
}

// After a cancellation a write has this long to end, so that one which is not
// blocked is over when the machine returns. The last flush of a run gets longer,
// as the process may be about to exit.
const (
	writeGrace = 20 * time.Millisecond
	flushGrace = 250 * time.Millisecond
)

// ErrStalled says that a cancellation left a read or a write under way.
var ErrStalled = errors.New("interrupted while the output was blocked")

// sink is a writer whose writes can be abandoned, and stay in order.
type sink struct {
	w       io.Writer
	stalled task
}

// settle waits for a write that was abandoned.
func (s *sink) settle(ctx context.Context, grace time.Duration) error {
	if s.stalled == nil {
		return nil
	}
	o, done := s.stalled.wait(ctx, grace)
	if !done {
		return ErrStalled
	}
	s.stalled = nil
	return o.err
}

// write must follow a settle that succeeded. It does not keep data.
func (s *sink) write(ctx context.Context, data []byte, grace time.Duration) error {
	w := s.w
	if ctx.Done() == nil || !writeMayBlock(w) {
		return writeAll(w, data)
	}
	own := bytes.Clone(data)
	s.stalled = startTask(func() outcome { return outcome{err: writeAll(w, own)} })
	return s.settle(ctx, grace)
}

func writeAll(w io.Writer, data []byte) error {
	n, err := w.Write(data)
	if err == nil && n < len(data) {
		return io.ErrShortWrite
	}
	return err
}

// Release implements gc.Resource, for the stalled write of a standard port.
func (*sink) Release() {}

// IsPassive implements gc.Passive.
func (*sink) IsPassive() {}

// Clone implements gc.Resource.
func (*sink) Clone() gc.Resource { return detached{} }
