package layout

import (
	"unsafe"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/shadow"
)

// These blocks hold no Go pointer, so machine code may write them.

// Registers are the counters that an engine keeps. It may inline a step, a call or
// a return while they allow it, and must go through the machine otherwise.
type Registers struct {
	Fuel      int // steps left before the slow path
	Depth     int // suspended activations
	DepthMark int // the greatest Depth of an inlined call
	Floor     int // an inlined return needs a greater Depth
	// StackLimit is the address of the greatest top of the stack after an inlined entry.
	StackLimit uintptr
	Calls      int // calls that were not tail calls
}

// Control is the current continuation, beyond the stack. It is the machine's own,
// but native code captures, resumes and sets peaks by itself in the simple cases.
type Control struct {
	// Frames is the chain of heap frames below the stack, with their count and their words.
	Frames               gc.Value
	BaseDepth, BaseWords int
	Extent               gc.Value
	Limits, Overflow     gc.Value
	Coroutine            gc.Value // the one that is running, or #f

	// Watermark counts the frames that are as the last collection left them.
	Watermark int
	// The native addresses of the frames up to StaleDepth are not to be used, nor those of
	// heap frames from before this Epoch. No frame above BoundDepth is bound.
	StaleDepth, Epoch, BoundDepth int
	// RunLevel counts the Runs that are under way, and the innermost ends at the depth RunBase.
	RunLevel, RunBase int
	// HeadroomFrom is the depth of a depth error whose handler is running, or 0.
	HeadroomFrom int

	PeakDepth, PeakWords, PeakEntries int
	// A new peak needs no more than noting up to DepthCeiling, and while the stack's top is at most StackEnd.
	DepthCeiling         int
	StackStart, StackEnd uintptr
}

// Sizes of a Context's arrays.
const (
	MaxArgs       = 16
	StoreBuffer   = 32
	SpillSlots    = 48
	SavedGenerals = 16
	SavedFloats   = 12
)

// PollDepth is a power of two. A return takes no step, so one at a multiple of this depth goes to the machine, which looks at the context.
const PollDepth = 1 << 15

// DepthShift places the depth in the Depth register of native code. The bits below it count calls.
const DepthShift = 16

// Context is where Go and native code meet. It lies in the table, so that one
// register addresses both, and what native code reads most comes first.
type Context struct {
	// Native code only reads these. The depths are shifted, with all bits below set.
	HeapLimit, StackLimit uintptr
	DepthMark, Floor      int
	// ReturnBase and EntryBase turn the address in a link, or in an entry, into a real one.
	// For 0, each gives a routine that leaves for Go.
	ReturnBase, EntryBase uintptr
	Young, YoungBytes     uintptr
	Control               uintptr

	// These are in the processor's registers while native code runs. Stack is where the running frame starts.
	Stack, Heap uintptr
	Fuel, Depth int

	// Resume is where to go on, Exit says why native code left, and Result is from Go.
	Resume, Exit uintptr
	Result       gc.Value
	// Work counts the steps that were paid for builtins.
	Work int
	// Changed is set when native code has written Control.
	Changed int
	// Stores lists the old slots that were given young objects; an odd entry is a cell plus one.
	StoreCount int
	Stores     [StoreBuffer]uintptr

	Generals [SavedGenerals]gc.Value
	Floats   [SavedFloats]float64
	Args     [MaxArgs]gc.Value
	Spills   [SpillSlots]gc.Value
	Spare    gc.Value // for an encoder
}

// ContextOf returns a table's Context. The pointer is good until the table grows.
//
//go:nocheckptr
func ContextOf(t *shadow.Table) *Context { return (*Context)(unsafe.Pointer(t.At(ContextCell))) }
