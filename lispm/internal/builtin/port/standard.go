package port

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"strings"
	"syscall"
	"time"

	"golang.org/x/term"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/internal/stream"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
)

// The standard ports find their streams in the Config at each use, so a cloned
// machine's are its own.

const (
	stdinName  = "standard input"
	stdoutName = "standard output"
	stderrName = "standard error"

	// stdoutBytes is how much standard output holds back.
	stdoutBytes = 16 << 10
)

var (
	stdinPort  = standardPort(stdinName, input|onStdin)
	stdoutPort = standardPort(stdoutName, output|onStdout)
	stderrPort = standardPort(stderrName, output|onStderr)

	currentInput  = parameterFor(stdinPort)
	currentOutput = parameterFor(stdoutPort)
	currentError  = parameterFor(stderrPort)

	// stalledWrite holds the handle of a sink that a cancellation left blocked.
	// Until that settles, neither standard output takes more.
	stalledWrite = falseSlot()
)

func falseSlot() machine.Slot {
	return machine.NewSlot(func(*machine.Machine) gc.Value { return gc.False })
}

func standardPort(name string, t traits) machine.Slot {
	return machine.NewSlot(func(m *machine.Machine) gc.Value {
		return newPort(m, m.String(name), t|textual|binary, m.Raw(gc.KindBytevector, 0)).record
	})
}

func parameterFor(standard machine.Slot) machine.Slot {
	return machine.NewSlot(func(m *machine.Machine) gc.Value { return m.NewParameter(m.Slot(standard), gc.False) })
}

func init() {
	machine.DefineConstant("current-input-port", "The parameter for the port that input procedures read by default.", currentInput)
	machine.DefineConstant("current-output-port", "The parameter for the port that output procedures write by default.", currentOutput)
	machine.DefineConstant("current-error-port", "The parameter for the port that takes diagnostics.", currentError)
}

// Flush writes out what all open ports hold back, and returns the first error. A
// quiet end of standard output is no error. It may be called outside Run. Once
// the machine's context is done, it soon gives up on a write that blocks.
func Flush(m *machine.Machine) error {
	if stdout := m.PeekSlot(stdoutPort); (stdout == gc.Unbound || port{m, stdout}.position() == 0) &&
		m.PeekSlot(unflushedFiles) != gc.True && m.PeekSlot(lostOutput) != gc.True {
		return nil
	}
	return flushAll(m)
}

func flushAll(m *machine.Machine) error {
	var err error
	if m.HasSlot(stdoutPort) {
		err = port{m, m.Slot(stdoutPort)}.drain(flushGrace)
	}
	if stream.IsQuietEnd(err) {
		err = nil
	}
	return cmp.Or(err, flushFiles(m))
}

func flushStdout(m *machine.Machine) {
	if m.HasSlot(stdoutPort) {
		port{m, m.Slot(stdoutPort)}.flush()
	}
}

func (p port) writeStandard(data []byte) {
	if v := p.m.Slot(stalledWrite); v != gc.False {
		settleStalled(p.m, v)
	}
	if p.is(onStderr) {
		flushStdout(p.m)
	}
	p.append(data)
	if p.is(onStderr) || p.position() >= stdoutBytes || p.endsLineOnTerminal(data) {
		p.flush()
	}
}

func settleStalled(m *machine.Machine, handle gc.Value) {
	var err error
	if s, ok := m.Resource(handle).(*sink); ok {
		err = s.settle(m.Allowance.Context, 0)
	}
	if !errors.Is(err, ErrStalled) {
		m.SetSlot(stalledWrite, gc.False)
	}
	checkStandardWrite(m, err)
}

func (p port) endsLineOnTerminal(data []byte) bool {
	if p.is(notTerminal) || bytes.IndexByte(data, '\n') < 0 {
		return false
	}
	p.set(notTerminal, !isTerminal(p.m.Config.Stdout))
	return !p.is(notTerminal)
}

// isTerminal avoids File.Fd, which would put the host's file in blocking mode.
func isTerminal(w io.Writer) (found bool) {
	file, ok := w.(syscall.Conn)
	if !ok {
		return false
	}
	raw, err := file.SyscallConn()
	return err == nil && raw.Control(func(fd uintptr) { found = term.IsTerminal(int(fd)) }) == nil && found
}

// drain empties the buffer of a standard output, even if the write fails.
func (p port) drain(grace time.Duration) error {
	if p.position() == 0 {
		return nil
	}
	data := p.data().Bytes()[:p.position()]
	p.setPosition(0)
	p.set(notTerminal, false)
	s, name := sink{w: p.m.Config.Stdout}, stdoutName
	if p.is(onStderr) {
		s.w, name = p.m.Config.Stderr, stderrName
	}
	if s.w == nil {
		return nil
	}
	err := s.write(p.m.Allowance.Context, data, grace)
	if s.stalled != nil {
		keepStalled(p.m, s)
	}
	return streamError("write", name, err)
}

// keepStalled cannot fail, as Flush runs outside Run. With no memory for a
// handle, all that is lost is the order of this write and the next.
func keepStalled(m *machine.Machine, s sink) {
	defer func() {
		cause := recover()
		if _, exhausted := cause.(gc.Exhausted); cause != nil && !exhausted {
			panic(cause)
		}
	}()
	m.SetSlot(stalledWrite, m.NewHandle(&s))
}

func checkStandardWrite(m *machine.Machine, err error) {
	if stream.IsQuietEnd(err) {
		m.Stop(&machine.Failure{Kind: machine.Exited})
	}
	check(m, err)
}

// stdinIntake makes its handle on first use, since most programs read nothing.
func (p port) stdinIntake() *intake {
	r := p.m.Config.Stdin
	if r == nil {
		r = strings.NewReader("")
	}
	in := newIntake(p.m, stdinName, r)
	p.setData(p.m.NewHandle(in))
	return in
}
