package machine

import (
	"fmt"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/source"
)

// Kind classifies a condition or a Failure.
type Kind int

// The kinds. Those from LimitSteps on end a Run at once: no handler sees them.
const (
	Error Kind = iota
	ReadError
	FileError
	SyntaxError
	LimitCallDepth
	LimitEvalDepth
	LimitImportDepth
	LimitHostDepth
	LimitMemory
	LimitSteps
	LimitTime
	Cancelled
	Exited
	// Escaped ends a nested Run that a continuation is leaving.
	Escaped
	// Internal is a fault in the machine itself.
	Internal
)

var limitNames = map[Kind]string{
	LimitCallDepth: "call-depth", LimitEvalDepth: "eval-depth", LimitImportDepth: "import-depth",
	LimitHostDepth: "host-depth", LimitMemory: "memory", LimitSteps: "steps", LimitTime: "time",
}

// IsLimit reports whether k is one of the limits.
func (k Kind) IsLimit() bool { return k >= LimitCallDepth && k <= LimitTime }

// LimitName returns the name of a limit in Lisp.
func (k Kind) LimitName() string { return limitNames[k] }

// Catchable reports whether a guard can catch a failure of this kind.
func (k Kind) Catchable() bool { return k < LimitSteps }

// The fields of a condition.
const (
	ConditionMessage   = iota // a string, unless a program gave something else
	ConditionIrritants        // a list
	conditionKind
	conditionDetail // a handle of a detail, or #f
	conditionTrace  // see storeTrace; #f until it is raised
)

// Detail is what a condition may carry from Go.
type Detail struct {
	// Pos is the place at fault, when that is not where the program is running.
	Pos   source.Pos
	Cause error
	// InScope lists local names, among which to look for one near an unbound name.
	InScope []string
}

// Release implements gc.Resource.
func (*Detail) Release() {}

// IsPassive implements gc.Passive.
func (*Detail) IsPassive() {}

// Clone implements gc.Resource.
func (d *Detail) Clone() gc.Resource { return d }

// NewCondition returns an error object. It prints as its message, then its irritants.
func (m *Machine) NewCondition(kind Kind, message string, irritants ...gc.Value) gc.Value {
	return m.MakeCondition(kind, m.String(message), m.List(irritants...))
}

// MakeCondition is NewCondition for a message and a list that are values.
func (m *Machine) MakeCondition(kind Kind, message, irritants gc.Value) gc.Value {
	return m.New(gc.KindCondition, message, irritants, gc.Fixnum(int(kind)), gc.False, gc.False)
}

// WithDetail adds a detail to a condition and returns the condition.
func (m *Machine) WithDetail(condition gc.Value, detail Detail) gc.Value {
	m.Set(condition, conditionDetail, m.NewHandle(&detail))
	return condition
}

// KindOf returns the kind of a condition, or Error for any other value.
func KindOf(v gc.Value) Kind {
	if !v.Is(gc.KindCondition) {
		return Error
	}
	return Kind(v.Field(conditionKind).Int())
}

// DetailOf returns the detail of a condition, which may be empty.
func (m *Machine) DetailOf(condition gc.Value) Detail {
	if detail, ok := m.Resource(condition.Field(conditionDetail)).(*Detail); ok {
		return *detail
	}
	return Detail{}
}

// raised is the panic value of Raise.
type raised struct {
	value      gc.Value
	unwindOnly bool
}

// Raise raises v as (raise v) does. It does not return.
func (m *Machine) Raise(v gc.Value) { panic(raised{value: v}) }

// RaiseUnwindOnly raises v for guards alone, after the stack has been unwound to them.
func (m *Machine) RaiseUnwindOnly(v gc.Value) { panic(raised{value: v, unwindOnly: true}) }

// Stop ends the Run with a failure that no handler sees. It does not return.
func (m *Machine) Stop(failure *Failure) {
	failure.Raised = gc.Unbound
	panic(failure)
}

// Fail raises an error in the name of the running builtin: Fail("too large:", v)
// in f prints as "f: too large: 5". It does not return.
func (m *Machine) Fail(message string, irritants ...gc.Value) { m.FailAs(Error, message, irritants...) }

// FailAs is Fail for an error of a given kind.
func (m *Machine) FailAs(kind Kind, message string, irritants ...gc.Value) {
	if name := m.ProcedureName(m.Callee); name != "" && name[0] != '%' {
		message = name + ": " + message
	}
	m.Raise(m.NewCondition(kind, message, irritants...))
}

// FailUnbound raises the error for a global that has no value.
func (m *Machine) FailUnbound(name gc.Value) {
	m.Raise(m.NewCondition(Error, UnboundMessage, name))
}

// UnboundMessage is the message of FailUnbound.
const UnboundMessage = "unbound variable:"

// FailEarly raises the error for a letrec variable that is read too soon.
func (m *Machine) FailEarly(name string) {
	m.Raise(m.NewCondition(Error, "variable used before its definition:", m.Intern(name)))
}

// Notice writes a line for the user to standard error.
func (m *Machine) Notice(text string) {
	if m.Config.Stderr != nil {
		_, _ = fmt.Fprintln(m.Config.Stderr, text) // there is nowhere else to report to
	}
}
