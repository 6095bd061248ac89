// Package port has the builtins for input and output.
//
// A port is a record whose type no program can name. Only files and standard
// input have a handle: string ports, bytevector ports and the buffers of the
// standard outputs are heap data, which is charged, cloned and collected as such.
package port

import (
	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
)

// traits says what a port can do, what is behind it, and its state.
type traits int

const (
	input    traits = layout.PortInput
	output   traits = layout.PortOutput
	textual  traits = layout.PortTextual
	binary   traits = layout.PortBinary
	inMemory traits = layout.PortInMemory
)

const (
	onFile = inMemory << (iota + 1)
	onStdin
	onStdout
	onStderr

	closed
	foldsCase
	// notTerminal is remembered by standard output until its buffer is next emptied.
	notTerminal
)

var portType = machine.NewSlot(func(m *machine.Machine) gc.Value {
	return m.New(gc.KindRecordType, m.Intern("%port"), m.New(gc.KindVector, m.Intern("name")), gc.False) // see layout.PortTypeFields
})

// port is a port's record, good until the next collection.
type port struct {
	m      *machine.Machine
	record gc.Value
}

func newPort(m *machine.Machine, name gc.Value, t traits, data gc.Value) port {
	return port{m, m.New(gc.KindRecord, m.Slot(portType), name, gc.Fixnum(int(t)), data, gc.Fixnum(0))}
}

func (p port) traits() traits        { return traits(p.record.Field(layout.PortTraits).Int()) }
func (p port) is(t traits) bool      { return p.traits()&t == t }
func (p port) data() gc.Value        { return p.record.Field(layout.PortData) }
func (p port) position() int         { return p.record.Field(layout.PortPosition).Int() }
func (p port) setData(v gc.Value)    { p.m.Set(p.record, layout.PortData, v) }
func (p port) setPosition(to int)    { p.record.Init(layout.PortPosition, gc.Fixnum(to)) }
func (p port) resource() gc.Resource { return p.m.Resource(p.data()) }

func (p port) set(t traits, on bool) {
	all := p.traits() &^ t
	if on {
		all |= t
	}
	p.m.Set(p.record, layout.PortTraits, gc.Fixnum(int(all)))
}

func (p port) isOpen() bool {
	return p.traits()&(closed|onFile) == 0 || p.isOpenFile()
}

func (p port) isOpenFile() bool {
	_, isDetached := p.resource().(detached)
	return !p.is(closed) && !isDetached
}

// detached is what a cloned machine has in place of a file or other stream.
type detached struct{}

func (detached) Release()           {}
func (detached) IsPassive()         {}
func (detached) Clone() gc.Resource { return detached{} }

func isPort(m *machine.Machine, v gc.Value, t traits) bool {
	return machine.IsRecordOf(v, m.PeekSlot(portType)) && port{m, v}.is(t)
}

func (t traits) String() string {
	switch t {
	case input:
		return "an input port"
	case output:
		return "an output port"
	case input | textual:
		return "a textual input port"
	case input | binary:
		return "a binary input port"
	case output | textual:
		return "a textual output port"
	case output | binary:
		return "a binary output port"
	case output | textual | inMemory:
		return "a port made by open-output-string"
	case output | binary | inMemory:
		return "a port made by open-output-bytevector"
	}
	return "a port"
}

func portArg(m *machine.Machine, v gc.Value, t traits) port {
	if !isPort(m, v, t) {
		m.WrongType(t.String(), v)
	}
	return port{m, v}
}

// openPortArg returns args[i], or else the current input or output port.
func openPortArg(m *machine.Machine, args []gc.Value, i int, t traits) port {
	p := portArg(m, givenOrCurrent(m, args, i, t), t)
	if !p.isOpen() {
		m.Fail("the port is closed:", p.record)
	}
	return p
}

func givenOrCurrent(m *machine.Machine, args []gc.Value, i int, t traits) gc.Value {
	if i < len(args) {
		return args[i]
	}
	return current(m, t)
}

func current(m *machine.Machine, t traits) gc.Value {
	if t&input != 0 {
		return m.ParameterValue(m.Slot(currentInput))
	}
	return m.ParameterValue(m.Slot(currentOutput))
}

// rangeArgs is RangeArgs for a start and an end that follow a value and a port.
func rangeArgs(m *machine.Machine, args []gc.Value, length int) (start, end int) {
	return m.RangeArgs(args[min(len(args), 2):], length)
}

// close leaves the host's own streams open.
func (p port) close() {
	if !p.isOpen() {
		return
	}
	switch {
	case p.is(onFile | output):
		p.closeOutputFile()
	case p.is(onFile):
		p.resource().Release()
	case p.is(onStdout):
		p.flush()
	}
	p.set(closed, true)
	if p.is(onFile) || p.is(input) {
		p.setData(gc.False)
	}
}

func definePredicate(name, doc string, t traits) {
	machine.Define(name+" obj", doc, func(m *machine.Machine, args []gc.Value) gc.Value {
		return gc.Bool(isPort(m, args[0], t))
	})
}

func defineOpenPredicate(name, doc string, t traits) {
	machine.Define(name+" port", doc, func(m *machine.Machine, args []gc.Value) gc.Value {
		p := portArg(m, args[0], 0)
		return gc.Bool(p.is(t) && p.isOpen())
	})
}

func defineCloser(name, doc string, t traits) {
	machine.Define(name+" port", doc, func(m *machine.Machine, args []gc.Value) gc.Value {
		portArg(m, args[0], t).close()
		return gc.Unspecified
	})
}

func init() {
	definePredicate("port?", "Reports whether obj is a port.", 0)
	definePredicate("input-port?", "Reports whether obj is an input port.", input)
	definePredicate("output-port?", "Reports whether obj is an output port.", output)
	definePredicate("textual-port?", "Reports whether obj is a port for characters.", textual)
	definePredicate("binary-port?", "Reports whether obj is a port for bytes; the standard ports are for both.", binary)
	defineOpenPredicate("input-port-open?", "Reports whether the port can still be read.", input)
	defineOpenPredicate("output-port-open?", "Reports whether the port can still be written.", output)
	defineCloser("close-port", "Flushes and closes a port, unless it is closed.", 0)
	defineCloser("close-input-port", "Closes an input port, unless it is closed.", input)
	defineCloser("close-output-port", "Flushes and closes an output port, unless it is closed.", output)
}
