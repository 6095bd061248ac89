// Package lir is the low-level form of native code: blocks of three-address
// instructions on registers, for no processor in particular. A Function is built
// with any number of virtual registers, and Assemble does the rest:
//
//	liveness   where each virtual register holds a value; unused results are dropped
//	allocate   a physical register or a spill slot for each
//	legalize   loads and stores for the spilled ones, and parallel moves put in order
//	emit       the blocks that are reached, through the processor's Encoder
package lir

import (
	"unsafe"

	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
)

// Reg is a register. After allocation a negative one is a spill slot.
type Reg int32

// The physical registers. The allocator knows nothing of their uses, so code may
// name a general one only in a Move at the start of a block, or from a Move on to the block's end.
const (
	None Reg = iota
	Table
	Stack
	Fuel
	Depth
	Heap
	// Scratch and Scratch2 do not last across an instruction with a virtual register.
	Scratch
	Scratch2
	FirstGeneral

	FirstFloat    = FirstGeneral + layout.SavedGenerals
	FloatScratch  = FirstFloat + layout.SavedFloats
	FloatScratch2 = FloatScratch + 1
	firstVirtual  = FloatScratch2 + 1
)

// IsFloat reports whether a physical register holds a double.
func (r Reg) IsFloat() bool { return r >= FirstFloat && r < firstVirtual }

func (r Reg) isVirtual() bool { return r >= firstVirtual }

// Home returns the place in the table of a spill slot, or of a general or float
// register's value once native code has left for Go.
func (r Reg) Home() int {
	const c = int(layout.ContextCell)
	switch {
	case r < 0:
		return c + int(unsafe.Offsetof(layout.Context{}.Spills)) + int(-1-r)*8
	case r >= FirstFloat:
		return c + int(unsafe.Offsetof(layout.Context{}.Floats)) + int(r-FirstFloat)*8
	}
	return c + int(unsafe.Offsetof(layout.Context{}.Generals)) + int(r-FirstGeneral)*8
}

// Op is an operation. Its second operand is B or, if that is None, Imm.
type Op uint8

// The operations. "Memory" is the Width bytes at A + B<<Shift + Offset.
const (
	Nop Op = iota

	// These have no effect but their result.

	Const // Dst = Imm
	Copy  // Dst = A
	Add
	Sub
	And
	Or
	Xor
	Mul
	MulHigh // of unsigned A and B
	ShiftLeft
	ShiftRight
	ShiftSigned
	Rotate  // left, by Imm
	Address // Dst = the address of memory
	Load    // Dst = memory, unsigned
	Link    // Dst = Imm, with the arena offset of Target as its upper half
	FloatAdd
	FloatSub
	FloatMul
	FloatDiv
	FloatSqrt
	FloatFromBits
	FloatToBits
	FloatFromInt
	FloatTruncate // Dst = the integer part of A, or the least or greatest integer
	Quotient      // of signed A and B, which is positive
	Remainder

	// These set flags for the BranchFlags that follows at once.

	AddFlags
	SubFlags
	MulFlags

	Move  // all of Moves at once
	Store // memory = C, or Imm
	Keep  // nothing, but Uses are needed here; allocation replaces them with their places

	// These go to Target if Cond holds.

	Branch      // of A and the second operand
	BranchTest  // of their bitwise and, and zero
	BranchLoad  // of memory, and C or Imm
	BranchFloat // of A and B
	BranchFlags

	// These end a block.

	Jump
	Detour       // to Via, which needs no virtual register and comes back to Target with all as they were
	JumpFar      // to the arena offset Imm
	JumpIndirect // to A, which it changes, plus the word of the table at Offset
	Leave        // return to Go
)

func (op Op) isPure() bool   { return op >= Const && op <= Remainder }
func (op Op) isBranch() bool { return op >= Branch && op <= BranchFlags }

// Cond is a condition. Each is next to its opposite.
type Cond uint8

// The conditions. Below and Above are unsigned. Of doubles, only Equal, Less,
// AtMost and their opposites are asked, and the opposites hold for a NaN.
const (
	Equal Cond = iota
	NotEqual
	Less
	AtLeast
	AtMost
	Greater
	Below
	NotBelow
	NotAbove
	Above
	Overflow
	NoOverflow
	Negative
	NotNegative
)

// Not returns the opposite condition.
func (c Cond) Not() Cond { return c ^ 1 }

// Assignment is one part of a Move.
type Assignment struct{ To, From Reg }

// Instr is an instruction.
type Instr struct {
	Op           Op
	Cond         Cond
	Width, Shift uint8
	Dst, A, B, C Reg
	Offset       int32
	Imm          int64
	Target, Via  *Block
	Moves        []Assignment
	Uses         []Reg
}

// Block is a run of instructions with one way in. Its last one is not a branch.
type Block struct {
	// Order places the block: lower first, and then as they were begun.
	Order int
	// Weight estimates how often it runs.
	Weight int
	// Entry keeps a block that is reached from outside the function.
	Entry   bool
	Aligned bool
	// Mark is for the builder's own use. Offset is where Assemble put the block.
	Mark, Offset int

	instrs  []Instr
	liveIn  []Reg
	reached bool
}

// Encoder writes the instructions of one processor. All of their registers are physical.
type Encoder interface {
	// Generals returns how many general registers there are to allocate.
	Generals() int
	// Begin sets a block's Offset.
	Begin(b *Block)
	Encode(in *Instr)
	// Size returns the bytes so far.
	Size() int
	// Finish returns the code for the given offset in the arena.
	Finish(origin int) []byte
}
