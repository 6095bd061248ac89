// Package machine is what the engines and all builtins share: the heap, the
// binding table, the stack, the way into a procedure, conditions and limits.
//
// An engine runs one activation at a time. To call, it puts the procedure in
// Callee and the arguments in Args and follows evapply:
//
//	Resolve   runs a builtin at once, or checks a closure's arity
//	Revert    in tail position; otherwise Suspend leaves a frame on the stack
//	Enter     collects if that is due, then applies the new bindings
//
// To return, it reverts, puts the value in Result and calls Return. Collection
// happens only while every activation is suspended or gone.
//
// A builtin reports an error by a call such as Fail, which does not return: it
// panics, and Run turns the panic into a condition.
package machine

import (
	"context"
	"io"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/ir"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
	"github.com/shadowlisp/shadowlisp/lispm/internal/source"
	"github.com/shadowlisp/shadowlisp/shadow"
)

// Engine runs the code of one machine.
type Engine interface {
	// Install makes an analysed unit runnable and returns the closure of its Main.
	Install(unit *ir.Unit) gc.Value
	// Run applies Callee to Args if Result is Transfer, and otherwise returns Result to the
	// top frame. No activation is running. It goes on until Return reports the end.
	Run()
	// Interrupt suspends the running activation after a panic. It reports
	// whether the frame can be resumed with the result of the interrupted call.
	Interrupt() bool
	// Redefine is told before a global with the Inlined flag changes.
	Redefine(g shadow.Global)
	// Where returns the running activation, and the stack's top without it.
	Where() (a Activation, below int)
	// Attach makes a procedure pass a probe whenever a frame of it gets to at:
	// AtEntry, or a loop's Start or Head. Probes at one place are passed in order.
	Attach(p *Procedure, at int, probe *Probe)
	// Detach removes all probes.
	Detach()
}

// Config is what a machine is made with. A copy or a child starts from its parent's.
type Config struct {
	NewEngine func(*Machine) Engine
	// Builtin returns the value of a name that the standard libraries define.
	Builtin func(m *Machine, name string) gc.Value

	Depths    Depths
	WarnDepth bool
	// Eager collects at every safe point.
	Eager bool
	// Safe forbids changing limits, reading the environment and exiting.
	Safe bool
	// Debug keeps local variables where a Failure can show them.
	Debug bool
	// NewTracer, if set, makes the machine's first Tracer.
	NewTracer func(*Machine) Tracer

	Stdin          io.Reader // nil is empty
	Stdout, Stderr io.Writer // nil discards
	Files          source.Files
	LibraryPath    []source.Folder
	CommandLine    []string
	Environ        []string
}

// Machine is one interpreter. It serves one goroutine at a time.
type Machine struct {
	layout.Registers
	gc.Heap
	Table shadow.Table
	Stack shadow.List

	Callee gc.Value
	Args   []gc.Value
	Result gc.Value
	// Running is set while an activation has its bindings applied and is not suspended.
	Running bool

	Config Config
	// Allowance is shared with the machine's children.
	Allowance *Allowance
	// Observer, if set, is told of collections and of each slice of steps.
	Observer Observer
	// Reclaim, if set, follows each full collection, and reports whether it
	// dropped pins that are worth another. It is urgent if a memory error
	// follows otherwise.
	Reclaim func(urgent bool) bool
	// Progress, if set, is called between slices of steps.
	Progress func()
	// Tracer and Profiler are nil unless SetTracer and SetProfiler have set them.
	Tracer   Tracer
	Profiler Profiler
	// CallsSeen is the value of Calls when a call last reached a probe, or ended
	// with no entry. So if they differ at an entry, it is not by a tail call.
	CallsSeen int

	engine Engine
	code   codeTable
	slots  []gc.Value

	// native is the engine's tier of machine code, or nil.
	native Native

	control layout.Control
	// No frame above unboundDepth is unbound, while bytecode runs.
	unboundDepth int
	// nativeFloor is Floor for native code, which can return to an unbound frame.
	nativeFloor int
	// marksMoved says that a mark or a floor may have changed since the last Lend.
	marksMoved bool
	// headroomCeiling is the depth limit from a depth error until a jump leaves its handler.
	headroomCeiling int

	run runState
	// remains is the start of a Run whose remains are yet to be dropped.
	remains  runStart
	tracing  tracing
	warned   bool
	meter    meter
	upkeep   upkeep
	fullness fullness
	timing   timeSampling
}

// New returns a machine that draws on the budget.
func New(config Config, budget *gc.Budget) (m *Machine, failure *Failure) {
	m = bare(config, budget)
	defer m.closeOnExhaustion(&failure)
	m.Table.Init(&m.Heap, layout.ReservedWords)
	m.Stack.Init(&m.Table)
	m.initFixedCells()
	m.control.Limits = m.newLimits(config.Depths)
	m.control.Extent = m.rootExtent()
	m.setMarks()
	return m, nil
}

// NewChild returns a machine that draws on m's memory, steps and time.
func (m *Machine) NewChild(config Config) (*Machine, *Failure) {
	child, failure := New(config, m.Budget())
	child.Allowance = m.Allowance
	gc.FreeWith(&child.Heap, child)
	return child, failure
}

func bare(config Config, budget *gc.Budget) *Machine {
	m := &Machine{
		Config: config, Allowance: &Allowance{Context: context.Background()},
		Args: make([]gc.Value, 0, MinArgs), control: layout.Control{Frames: gc.False, Overflow: gc.False, Coroutine: gc.False},
	}
	m.run.escape = gc.False
	m.Init(roots{m}, budget)
	m.engine = config.NewEngine(m)
	if config.NewTracer != nil {
		m.Tracer = config.NewTracer(m)
	}
	return m
}

func (m *Machine) closeOnExhaustion(failure **Failure) {
	switch cause := recover().(type) {
	case nil:
	case gc.Exhausted:
		*failure = &Failure{Kind: LimitMemory, Message: m.memoryMessage(), Raised: gc.Unbound}
		m.Close()
	default:
		panic(cause)
	}
}

// Clone returns an independent copy of a machine that is not running.
func (m *Machine) Clone(config Config, budget *gc.Budget) (c *Machine, failure *Failure) {
	if m.Allocated() != m.upkeep.allocatedAtClone || m.Suspended() || m.remains.level > 0 {
		m.CollectAll()
		m.upkeep.allocatedAtClone = m.Allocated()
	}
	c = bare(config, budget)
	defer c.closeOnExhaustion(&failure)
	c.Table.CopyFrom(&c.Heap, &m.Table)
	c.Stack.Init(&c.Table)
	c.code = m.code.clone()
	c.slots = append(c.slots, m.slots...)
	c.control.Extent, c.control.Limits = m.control.Extent, m.control.Limits
	c.CopyFrom(&m.Heap)
	if c.control.Epoch = m.control.Epoch; m.native != nil {
		m.native.Share(c.native)
	}
	c.setMarks()
	return c, nil
}

// Engine returns the engine that runs m's code.
func (m *Machine) Engine() Engine { return m.engine }

// Builtin returns the value of a name that the standard libraries define.
func (m *Machine) Builtin(name string) gc.Value { return m.Config.Builtin(m, name) }

// SetGlobal assigns a global.
func (m *Machine) SetGlobal(g shadow.Global, v gc.Value) {
	if m.Table.Has(g, shadow.Inlined) && m.Table.Value(g) != v {
		m.engine.Redefine(g)
		m.Table.ClearFlag(g, shadow.Inlined)
	}
	if m.Table.Has(g, shadow.Assumed) && m.Table.Value(g) != v {
		m.Table.ClearFlag(g, shadow.Assumed)
		m.Table.SetFlag(g, shadow.Volatile)
		m.native.Invalidate(g)
	}
	m.Table.Store(g.Cell(), v)
}

// Slot names a root that each machine has one of, made when it is first used.
type Slot int

var slotMakers []func(*Machine) gc.Value

// NewSlot adds a slot to all machines. Call it while packages initialise.
func NewSlot(initial func(*Machine) gc.Value) Slot {
	slotMakers = append(slotMakers, initial)
	return Slot(len(slotMakers) - 1)
}

// HasSlot reports whether the slot has been used.
func (m *Machine) HasSlot(s Slot) bool { return m.PeekSlot(s) != gc.Unbound }

// PeekSlot returns the value in a slot, or gc.Unbound if it has not been used.
func (m *Machine) PeekSlot(s Slot) gc.Value {
	if uint(s) < uint(len(m.slots)) {
		return m.slots[s]
	}
	return gc.Unbound
}

// Slot returns the value in a slot.
func (m *Machine) Slot(s Slot) gc.Value {
	if !m.HasSlot(s) {
		m.SetSlot(s, slotMakers[s](m))
	}
	return m.slots[s]
}

// SetSlot stores a value in a slot.
func (m *Machine) SetSlot(s Slot, v gc.Value) {
	for len(m.slots) <= int(s) {
		m.slots = append(m.slots, gc.Unbound)
	}
	m.slots[s] = v
}
