package lispm

import (
	"errors"
	"fmt"
	"runtime/debug"
	"strings"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/lispm/internal/printer"
	"github.com/shadowlisp/shadowlisp/lispm/internal/source"
)

// Error is an error that no Lisp handler took. A limit or a cancellation is one
// too: errors.As finds its *LimitError, and errors.Is the context's error.
type Error struct {
	// Message and Irritants are those of the error object that was raised. Any
	// other object is the one irritant of "uncaught exception:".
	Message   string
	Irritants []Value
	// Position is the place at fault; its Line is 0 if that is not known.
	Position Position
	// Frames are the first and last ten, innermost first. OmittedFrames counts those between.
	// A call that is cancelled at a depth of over 32,000 has only the first.
	Frames        []Frame
	OmittedFrames int

	summary    string
	sourceLine string
	cause      error

	// These let a host function raise it again.
	m       *Machine
	failure machine.Failure
	raised  Value
}

// Position is a place in a source. Lines and columns count from 1, and a column counts characters.
type Position struct {
	File         string
	Line, Column int
}

// Frame is a procedure that was running or waiting on a call.
type Frame struct {
	Name     string
	Position Position
	// Locals are its variables, if Config.Debug is set.
	Locals []Local
}

// Local is a variable of a frame.
type Local struct {
	Name  string
	Value Value
	// Collected is set if the procedure had no more use for the variable, and its value is gone.
	Collected bool
}

// LimitKind names a limit.
type LimitKind string

// The limits.
const (
	LimitCallDepth   LimitKind = "call-depth"
	LimitEvalDepth   LimitKind = "eval-depth"
	LimitImportDepth LimitKind = "import-depth"
	LimitHostDepth   LimitKind = "host-depth"
	LimitMemory      LimitKind = "memory"
	LimitSteps       LimitKind = "steps"
	LimitTime        LimitKind = "time"
)

// LimitError says which limit ended a call.
type LimitError struct {
	Kind LimitKind

	message string
	cause   error
}

// PanicError is a panic of the host's own code: a host function, a method or a converter.
type PanicError struct {
	// Value is what was given to panic.
	Value any
	// Stack is the goroutine's stack at that time. Scripts do not see it.
	Stack string
}

// newPanicError is called by a deferred function, while the stack is still there.
func newPanicError(cause any) *PanicError { return &PanicError{cause, string(debug.Stack())} }

func (e *PanicError) Error() string { return fmt.Sprintf("panic: %v", e.Value) }

// Unwrap returns Value, if that is an error.
func (e *PanicError) Unwrap() error {
	err, _ := e.Value.(error)
	return err
}

// ExitError is the result of (exit) in a Trusted machine. The process goes on.
type ExitError struct{ Code int }

func (e *LimitError) Error() string { return e.message }

// Unwrap returns context.DeadlineExceeded for the time limit.
func (e *LimitError) Unwrap() error { return e.cause }

func (e *ExitError) Error() string { return fmt.Sprintf("exit status %d", e.Code) }

// Error returns "FILE:LINE:COLUMN: cause".
func (e *Error) Error() string {
	if e.Position.Line == 0 {
		return e.summary
	}
	return e.Position.String() + ": " + e.summary
}

// Unwrap returns the Go error that was raised, the *LimitError, or the context's error.
func (e *Error) Unwrap() error { return e.cause }

func (p Position) String() string { return fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Column) }

// Report returns the error for a person: Error, the source line with a caret, the
// frames, and Go's stack if the host panicked.
func (e *Error) Report() string {
	var report strings.Builder
	report.WriteString(e.Error() + "\n")
	if e.Position.Line > 0 {
		report.WriteString(source.Excerpt(e.sourceLine, e.Position.Column))
	}
	for i, frame := range e.Frames {
		if frame.Position.Line == 0 {
			fmt.Fprintf(&report, "  at %s\n", frame.Name)
		} else {
			fmt.Fprintf(&report, "  at %s (%s:%d)\n", frame.Name, frame.Position.File, frame.Position.Line)
		}
		if i+1 == min(machine.TraceEnd, len(e.Frames)) && e.OmittedFrames > 0 {
			fmt.Fprintf(&report, "  ... %d more frames\n", e.OmittedFrames)
		}
	}
	if host, ok := errors.AsType[*PanicError](e.cause); ok {
		report.WriteString("\n" + host.Stack)
	}
	return report.String()
}

const (
	summaryBytes = 1000
	messageBytes = 64 << 10
	maxIrritants = 100
)

func positionOf(pos source.Pos) (Position, string) {
	if !pos.Known() {
		return Position{}, ""
	}
	line, column, text := pos.Line()
	return Position{pos.File.Name, line, column}, text
}

func decodeError(undecodable *source.DecodeError) error {
	e := &Error{Message: undecodable.Message, summary: undecodable.Message}
	e.Position, e.sourceLine = positionOf(undecodable.Pos)
	return e
}

// errorOf turns a failure into an error, before the machine runs again.
func (m *Machine) errorOf(failure *machine.Failure, language Language) error {
	if failure.Kind >= machine.Exited && m.core.IsRunning() {
		m.ending = failure
	}
	if failure.Kind == machine.Exited {
		return &ExitError{failure.ExitCode}
	}
	tailHint, hint := m.blameTailCall(failure), ""
	e := &Error{Message: failure.Message, summary: failure.Message, cause: failure.Cause, OmittedFrames: failure.Trace.Omitted}
	e.Position, e.sourceLine = positionOf(failure.Pos)
	for i, activation := range failure.Trace.Frames {
		e.Frames = append(e.Frames, m.frameOf(activation))
		failure.Trace.Frames[i].Locals = nil // they go stale
	}
	e.m, e.failure, e.raised = m, *failure, m.valueOf(failure.Raised)
	switch raised := failure.Raised; {
	case raised.Is(gc.KindCondition):
		e.Message, _ = printer.Brief(m.core, raised.Field(machine.ConditionMessage), printer.Display, messageBytes)
		irritants := raised.Field(machine.ConditionIrritants)
		for ; irritants.IsPair() && len(e.Irritants) < maxIrritants; irritants = irritants.Cdr() {
			e.Irritants = append(e.Irritants, m.valueOf(irritants.Car()))
		}
		e.summary, hint = printer.Condition(m.core, raised, summaryBytes), m.hint(failure, e.Message, language)
	case raised != gc.Unbound:
		text, _ := printer.Brief(m.core, raised, printer.Write, summaryBytes)
		e.Message, e.Irritants = "uncaught exception:", []Value{e.raised}
		e.summary = e.Message + " " + text
	}
	if e.summary = withHints(e.summary, failure.Pos, hint, tailHint); failure.Kind.IsLimit() {
		e.cause = &LimitError{Kind: LimitKind(failure.Kind.LimitName()), message: e.summary, cause: e.cause}
	}
	return e
}

func (m *Machine) frameOf(activation machine.Activation) Frame {
	name, pos := activation.Place()
	frame := Frame{Name: name}
	frame.Position, _ = positionOf(pos)
	for _, local := range activation.Locals {
		if local.Value == gc.Unbound {
			frame.Locals = append(frame.Locals, Local{Name: local.Name, Collected: true})
		} else {
			frame.Locals = append(frame.Locals, Local{Name: local.Name, Value: m.valueOf(local.Value)})
		}
	}
	return frame
}
