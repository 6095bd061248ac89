package machine

import (
	"fmt"
	"math"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
)

// Resolution says what Resolve left for the engine to do.
type Resolution uint8

// The resolutions of a call.
const (
	// Finished means that the call is over, and its value is in Result.
	Finished Resolution = iota
	// Proceed asks for Revert in tail position or Suspend elsewhere, then Enter.
	Proceed
	// ProceedSuspended asks for Suspend in any position, then Enter.
	ProceedSuspended
)

// Resolve does as much of applying Callee to Args as needs no new activation.
// The caller is still running, so errors name the place of the call.
func (m *Machine) Resolve() Resolution {
	for {
		switch f := m.Callee; {
		case f.IsClosure():
			if p := m.ProcedureOf(f); !p.accepts(len(m.Args)) {
				m.failArity(p.Required, p.most())
			}
			return Proceed
		case f.IsPrimitive():
			p := PrimitiveOf(f)
			if len(m.Args) < p.Min || len(m.Args) > p.Max {
				m.failArity(p.Min, p.Max)
			}
			if p.Mode != Plain {
				return Proceed + Resolution(p.Mode-Control)
			}
			if m.Result = m.CallBuiltin(p.Fn); m.Result != Transfer {
				return Finished
			}
			m.Work(1)
		case f.Is(gc.KindCaseLambda):
			m.chooseClause()
		case f.Is(gc.KindRecordProcedure):
			m.Result = m.applyRecordProcedure(f, m.Args)
			return Finished
		case f.Is(gc.KindParameter):
			if m.Result = m.applyParameter(f); m.Result != Transfer {
				return Finished
			}
		case f.Is(gc.KindContinuation):
			return Proceed
		case m.IsProcedure(f):
			return ProceedSuspended
		default:
			m.Raise(m.NewCondition(Error, "not a procedure:", f))
		}
	}
}

// Enter completes a call that Resolve has seen. It returns the procedure that
// now runs, or nil if the call is over and its value is in Result.
func (m *Machine) Enter() *Procedure {
	p := m.Prepare()
	if p != nil {
		m.Bind(p)
	}
	return p
}

// Prepare is the first half of Enter: a step, a safe point, the limits, and any
// builtin that takes control. The old bindings are gone and the new are roots.
func (m *Machine) Prepare() *Procedure {
	for {
		if m.Step() {
			m.Result = gc.False
			m.collect(false)
		}
		if m.Callee.IsClosure() {
			if p := m.ProcedureOf(m.Callee); m.admit(p) {
				return p
			}
		} else if m.Result = m.takeControl(); m.Result != Transfer {
			break
		}
		if m.Resolve() == Finished {
			break
		}
	}
	m.CallsSeen = m.Calls
	return nil
}

// Bind is the second half of Enter: it applies the new bindings.
func (m *Machine) Bind(p *Procedure) {
	args := m.Args
	if p.Rest {
		args = append(args[:p.Required], m.List(args[p.Required:]...))
	}
	m.Stack.Apply(p.Run(), args)
	*m.Table.At(layout.CalleeCell) = m.Callee
	m.Running = true
	if m.Tracer != nil {
		m.Tracer.Bound(p)
	}
}

func (m *Machine) takeControl() (result gc.Value) {
	switch f := m.Callee; {
	case f.IsPrimitive():
		result = m.CallBuiltin(PrimitiveOf(f).Fn)
		m.run.retrying = false
	case f.Is(gc.KindContinuation):
		return m.throw(f, m.Values(m.Args...))
	default:
		result = m.callHost(m.Resource(f).(Applicable))
	}
	if m.clearRemains(); m.resumeEscape() {
		return Transfer
	}
	return result
}

// IsProcedure reports whether v can be applied.
func (m *Machine) IsProcedure(v gc.Value) bool {
	switch v.Kind() {
	case gc.KindClosure, gc.KindCaseLambda, gc.KindRecordProcedure, gc.KindParameter, gc.KindContinuation:
		return true
	case gc.KindHandle:
		_, ok := m.Resource(v).(Applicable)
		return ok
	}
	return v.IsPrimitive()
}

// ProcedureName returns the name of a procedure, or "" if it has none.
func (m *Machine) ProcedureName(v gc.Value) string {
	switch v.Kind() {
	case gc.KindClosure:
		return m.ProcedureOf(v).Name
	case gc.KindCaseLambda:
		if v.Len() > 0 {
			return m.ProcedureName(v.Field(0))
		}
	case gc.KindRecordProcedure:
		return NameOf(v.Field(recordProcedureName))
	case gc.KindHandle:
		if host, ok := m.Resource(v).(Applicable); ok {
			return host.Name()
		}
	}
	if v.IsPrimitive() {
		return PrimitiveOf(v).Name
	}
	return ""
}

func (p *Procedure) accepts(n int) bool { return n == p.Required || p.Rest && n > p.Required }

func (p *Procedure) most() int {
	if p.Rest {
		return math.MaxInt
	}
	return p.Required
}

// chooseClause replaces a case-lambda, whose fields are closures, with the one that fits.
func (m *Machine) chooseClause() {
	m.WorkItems(m.Callee.Len())
	for _, clause := range m.Callee.Fields() {
		if m.ProcedureOf(clause).accepts(len(m.Args)) {
			m.Callee = clause
			return
		}
	}
	m.failCall("no clause takes " + counted(len(m.Args), "argument"))
}

func (m *Machine) expectArgs(n int) {
	if len(m.Args) != n {
		m.failArity(n, n)
	}
}

func (m *Machine) failArity(least, most int) {
	m.failCall(CountMessage("argument", least, most, len(m.Args)))
}

// CountMessage says that there was a wrong number of arguments or values. With
// no upper bound, most is math.MaxInt.
func CountMessage(noun string, least, most, got int) string {
	wanted := counted(least, noun)
	if most == math.MaxInt {
		wanted = "at least " + wanted
	} else if most > least {
		wanted = fmt.Sprintf("%d to %d %ss", least, most, noun)
	}
	return fmt.Sprintf("wrong number of %ss: expected %s, got %d", noun, wanted, got)
}

func (m *Machine) failCall(message string) {
	name := m.ProcedureName(m.Callee)
	if m.Callee.Is(gc.KindParameter) {
		name = "parameter"
	} else if name == "" {
		name = "anonymous procedure"
	}
	m.Raise(m.NewCondition(Error, name+": "+message))
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
