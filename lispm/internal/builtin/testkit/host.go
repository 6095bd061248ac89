// Package testkit holds the builtins behind (srfi 64) and (lispm test): the way
// by which results reach a Go host, and the measurement of space.
package testkit

import (
	"time"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/lispm/internal/printer"
	"github.com/shadowlisp/shadowlisp/lispm/internal/source"
)

// Result is a test as SRFI 64 saw it.
type Result struct {
	// Kind is pass, fail, xfail or skip.
	Kind             string
	Name             string
	Pos              source.Pos
	Expected, Actual string
	Detail, Warning  string
}

// Host takes the results of a machine's outermost test runner.
type Host struct {
	// Start is called before each test, and reports whether to run it.
	Start  func(name string) bool
	Report func(Result)
	// Timeout, if positive, is the time limit for each test.
	Timeout time.Duration
	// OpenSuite is the outermost group that has not ended, if its Kind is set.
	OpenSuite Result
}

// Release implements gc.Resource.
func (*Host) Release() {}

// IsPassive implements gc.Passive.
func (*Host) IsPassive() {}

// Clone implements gc.Resource.
func (h *Host) Clone() gc.Resource { return h }

// place is where a test form is.
type place struct{ source.Pos }

func (*place) Release()             {}
func (*place) IsPassive()           {}
func (p *place) Clone() gc.Resource { return p }

var (
	hostSlot = machine.NewSlot(func(*machine.Machine) gc.Value { return gc.False })
	// stateSlot is the vector whose fields srfi-64-runner.scm names.
	stateSlot = machine.NewSlot(func(m *machine.Machine) gc.Value { return m.Filled(gc.KindVector, 2, gc.False) })
)

// Attach sends results to host from now on. It is called inside a Run.
func Attach(m *machine.Machine, host *Host) { m.SetSlot(hostSlot, m.NewHandle(host)) }

// Detach undoes Attach.
func Detach(m *machine.Machine) { m.SetSlot(hostSlot, gc.False) }

func hostOf(m *machine.Machine) *Host {
	host, _ := m.Resource(m.Slot(hostSlot)).(*Host)
	return host
}

func posOf(m *machine.Machine, v gc.Value) source.Pos {
	if p, ok := m.Resource(v).(*place); ok {
		return p.Pos
	}
	return source.Pos{}
}

func init() {
	machine.DefineConstant("%test-state", "", stateSlot)
	machine.Define("%test-hosted?", "", func(m *machine.Machine, _ []gc.Value) gc.Value { return gc.Bool(hostOf(m) != nil) })
	machine.Define("%test-start name", "", func(m *machine.Machine, args []gc.Value) gc.Value {
		return gc.Bool(hostOf(m).Start(m.TextArg(args[0])))
	})
	machine.Define("%test-report kind name place expected actual detail warning", "", func(m *machine.Machine, args []gc.Value) gc.Value {
		hostOf(m).Report(Result{
			Kind: args[0].SymbolName(), Name: m.TextArg(args[1]), Pos: posOf(m, args[2]),
			Expected: m.TextArg(args[3]), Actual: m.TextArg(args[4]), Detail: m.TextArg(args[5]), Warning: m.TextArg(args[6]),
		})
		return gc.Unspecified
	})
	machine.Define("%test-suite! name place", "", setOpenSuite)
	machine.DefineMode(machine.Nested, "%test-place", "", currentPlace)
	machine.Define("%test-place-parts place", "", func(m *machine.Machine, args []gc.Value) gc.Value {
		pos := posOf(m, args[0])
		line, column, _ := pos.Line()
		return m.List(m.String(pos.File.Name), gc.Fixnum(line), gc.Fixnum(column))
	})
	machine.Define("%test-show obj [bytes]", "", func(m *machine.Machine, args []gc.Value) gc.Value {
		if len(args) > 1 {
			return m.String(brief(m, args[0], args[1].Int()))
		}
		return m.String(Show(m, args[0]))
	})
	machine.Define("%test-explain expected actual", "", func(m *machine.Machine, args []gc.Value) gc.Value {
		return m.String(Explain(m, args[0], args[1]))
	})
}

func setOpenSuite(m *machine.Machine, args []gc.Value) gc.Value {
	suite := Result{}
	if args[0] != gc.False {
		suite = Result{Kind: "fail", Name: m.TextArg(args[0]), Pos: posOf(m, args[1]), Expected: "a test-end for this test-begin", Actual: "the end of the program"}
	}
	hostOf(m).OpenSuite = suite
	return gc.Unspecified
}

// currentPlace returns the innermost place in the program's own text, or #f.
func currentPlace(m *machine.Machine, _ []gc.Value) gc.Value {
	for activation := range m.Activations {
		if _, pos := activation.Place(); pos.Known() {
			return m.NewHandle(&place{pos})
		}
		m.Work(1)
	}
	return gc.False
}

const shownBytes = 1000

// Show returns what write prints, cut short if it is long.
func Show(m *machine.Machine, v gc.Value) string { return brief(m, v, shownBytes) }

func brief(m *machine.Machine, v gc.Value, bytes int) string {
	text, cut := printer.Brief(m, v, printer.Write, bytes)
	if cut {
		text += "..."
	}
	return text
}
