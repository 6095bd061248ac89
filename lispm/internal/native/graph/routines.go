package graph

import (
	"cmp"
	"sync/atomic"
	"unsafe"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/lispm/internal/native/lir"
)

// returnRoutine comes first in the arena, so that a link with no address leads to it.
const returnRoutine = 0

// Routines holds the offsets of the code that all procedures share. It starts the arena.
type Routines struct {
	// Enter loads the registers from the Context, and goes to its Resume.
	Enter, EnterWithFloats int
	// Uncompiled is the entry of every procedure that has no native code.
	Uncompiled int

	leave, leaveWithFloats int
	// admit follows an entry whose checks failed.
	admit int
	// call takes what is not a closure with just as many parameters as there are arguments.
	call                                int
	resumeCoroutine, yieldFromCoroutine int
	// primitives holds the offset of each primitive's own routine, or 0.
	primitives [machine.MaxPrimitives]atomic.Uint32

	exits []*Exit
}

// forCallOf returns the routine for a callee that may be known.
func (r *Routines) forCallOf(known gc.Value) int {
	if !known.IsPrimitive() {
		return r.call
	}
	switch machine.PrimitiveOf(known).Key {
	case "primitives lispm coroutine resume":
		return r.resumeCoroutine
	case "primitives lispm coroutine yield":
		return r.yieldFromCoroutine
	}
	return cmp.Or(int(r.primitives[known.PrimitiveIndex()].Load()), r.call)
}

// routineBuilder writes the routines, as one function with many entries.
type routineBuilder struct {
	builder  // with no procedure; whatever it misses goes to callInGo
	generals int
	// returning takes result to the frame below Stack, which may be in the heap.
	returning *lir.Block
	result    lir.Reg
	// A call that is being dispatched has its arguments in Context.Args.
	callee, count, drop lir.Reg
	dispatch, callInGo  *lir.Block
}

func newRoutineBuilder(encoder lir.Encoder) *routineBuilder {
	b := &routineBuilder{generals: encoder.Generals()}
	b.leave, b.returning, b.dispatch, b.callInGo, b.weight = b.NewBlock(), b.NewBlock(), b.NewBlock(), b.NewBlock(), 1
	b.result, b.callee, b.count, b.drop = b.NewReg(), b.NewReg(), b.NewReg(), b.NewReg()
	b.state, b.otherwise, b.shared[NeedsMachine] = &state{}, b.callInGo, b.callInGo
	return b
}

// BuildRoutines fills an encoder with the routines, but for those of BuildPlainPrimitives.
func BuildRoutines(encoder lir.Encoder) *Routines {
	b, r := newRoutineBuilder(encoder), &Routines{}
	starts := map[*int]*lir.Block{}
	for _, routine := range []struct {
		offset *int
		write  func()
	}{
		{new(int), b.returnSlowly},
		{&r.EnterWithFloats, func() { b.eachFloat(func(f lir.Reg, home lir.Mem) { b.Into(lir.Load, f, home) }) }},
		{&r.Enter, b.enterFromGo},
		{&r.leaveWithFloats, func() { b.eachFloat(func(f lir.Reg, home lir.Mem) { b.Store(home, f) }) }},
		{&r.leave, b.leaveForGo},
		{&r.Uncompiled, func() { b.exitTo(&Exit{Reason: Entering}) }},
		{&r.admit, b.admit},
		{&r.resumeCoroutine, b.taking(b.resumeCoroutine)},
		{&r.yieldFromCoroutine, b.taking(b.yield)},
		{&r.call, func() {
			b.findPrimitive(&r.primitives)
			b.taking(b.dispatchCall)()
		}},
	} {
		starts[routine.offset] = b.entry()
		routine.write()
	}
	b.assembleWith(r, encoder, []primitiveRoutine{
		{"apply", b.apply}, {"%apply-values", b.applyValues}, {"call/cc", b.callCC}, {"call-with-current-continuation", b.callCC},
	})(0)
	for offset, block := range starts {
		*offset = block.Offset
	}
	return r
}

// BuildPlainPrimitives fills an encoder with the routines of the primitives that just return a value.
// Many programs need none. Once the code is installed, link makes r use it; other goroutines may be using r.
func (r *Routines) BuildPlainPrimitives(encoder lir.Encoder) (link func(origin int)) {
	b := newRoutineBuilder(encoder)
	b.leaveCallToGo()
	b.begin(b.leave)
	b.JumpFar(r.leave)
	return b.assembleWith(r, encoder, b.plainPrimitives())
}

// assembleWith adds the routines of some primitives first. It returns the way to put them in r's table.
func (b *routineBuilder) assembleWith(r *Routines, encoder lir.Encoder, primitives []primitiveRoutine) func(origin int) {
	starts := make([]*lir.Block, len(primitives))
	for i, routine := range primitives {
		starts[i] = b.entry()
		b.taking(routine.write)()
	}
	if !b.Assemble(encoder, func() bool { return false }) {
		panic("graph: the routines need too many spill slots")
	}
	return func(origin int) {
		r.exits = append(r.exits, b.exits...)
		for _, x := range b.exits {
			x.settle(origin)
		}
		for i, routine := range primitives {
			r.primitives[machine.MustPrimitive(routine.name).PrimitiveIndex()].Store(uint32(origin + starts[i].Offset))
		}
	}
}

func (b *routineBuilder) eachFloat(visit func(lir.Reg, lir.Mem)) {
	for f := lir.FirstFloat; f < lir.FloatScratch; f++ {
		visit(f, lir.At(lir.Table, f.Home()))
	}
}

func (b *routineBuilder) eachRegister(visit func(lir.Reg, lir.Mem)) {
	visit(lir.Stack, inContext(unsafe.Offsetof(layout.Context{}.Stack)))
	visit(lir.Heap, inContext(unsafe.Offsetof(layout.Context{}.Heap)))
	visit(lir.Fuel, inContext(unsafe.Offsetof(layout.Context{}.Fuel)))
	visit(lir.Depth, inContext(unsafe.Offsetof(layout.Context{}.Depth)))
	for r := lir.FirstGeneral; r < lir.FirstGeneral+lir.Reg(b.generals); r++ {
		visit(r, lir.At(lir.Table, r.Home()))
	}
}

func (b *routineBuilder) enterFromGo() {
	b.eachRegister(func(r lir.Reg, home lir.Mem) { b.Into(lir.Load, r, home) })
	b.Into(lir.Load, lir.Scratch, inContext(unsafe.Offsetof(layout.Context{}.Resume)))
	b.JumpIndirect(lir.Scratch, 0)
}

func (b *routineBuilder) leaveForGo() {
	b.begin(b.leave)
	b.Store(inContext(unsafe.Offsetof(layout.Context{}.Exit)), lir.Scratch)
	b.eachRegister(func(r lir.Reg, home lir.Mem) { b.Store(home, r) })
	b.Emit(lir.Instr{Op: lir.Leave})
}

// control is the machine's layout.Control, as code reaches it.
type control struct {
	frames, baseDepth, baseWords, extent, limits, overflow, coroutine lir.Mem
	watermark, staleDepth, epoch, boundDepth                          lir.Mem
	runLevel, runBase, headroomFrom                                   lir.Mem
	peakDepth, peakWords, peakEntries                                 lir.Mem
	depthCeiling, stackStart, stackEnd                                lir.Mem
}

func (b *builder) control() control {
	var c layout.Control
	base := b.Load(inContext(unsafe.Offsetof(layout.Context{}.Control)))
	at := func(offset uintptr) lir.Mem { return lir.At(base, int(offset)) }
	return control{
		at(unsafe.Offsetof(c.Frames)), at(unsafe.Offsetof(c.BaseDepth)), at(unsafe.Offsetof(c.BaseWords)), at(unsafe.Offsetof(c.Extent)),
		at(unsafe.Offsetof(c.Limits)), at(unsafe.Offsetof(c.Overflow)), at(unsafe.Offsetof(c.Coroutine)),
		at(unsafe.Offsetof(c.Watermark)), at(unsafe.Offsetof(c.StaleDepth)), at(unsafe.Offsetof(c.Epoch)), at(unsafe.Offsetof(c.BoundDepth)),
		at(unsafe.Offsetof(c.RunLevel)), at(unsafe.Offsetof(c.RunBase)), at(unsafe.Offsetof(c.HeadroomFrom)),
		at(unsafe.Offsetof(c.PeakDepth)), at(unsafe.Offsetof(c.PeakWords)), at(unsafe.Offsetof(c.PeakEntries)),
		at(unsafe.Offsetof(c.DepthCeiling)), at(unsafe.Offsetof(c.StackStart)), at(unsafe.Offsetof(c.StackEnd)),
	}
}

// bounded returns the word in memory, unless cond holds of that and x; then it returns x.
func (b *routineBuilder) bounded(m lir.Mem, cond lir.Cond, x lir.Reg) lir.Reg {
	result, done := b.Copy(b.Load(m)), b.NewBlock()
	b.Branch(result, cond.Not(), x, done)
	b.Set(result, x)
	b.begin(done)
	return result
}

// asMark returns a depth as the Context has it.
func (b *routineBuilder) asMark(depth lir.Reg) lir.Reg {
	return b.OpImm(lir.Or, b.OpImm(lir.ShiftLeft, depth, layout.DepthShift), oneLevel-1)
}

// setStackLimit follows a change of the Control, and tells Go to set its own marks again.
func (b *routineBuilder) setStackLimit(c control) {
	peak := b.Address(lir.At(b.Load(c.stackStart), 0).Indexed(b.Op(lir.Sub, b.Load(c.peakWords), b.Load(c.baseWords)), 3))
	b.Store(stackLimit, b.bounded(c.stackEnd, lir.Above, peak))
	b.StoreImm(inContext(unsafe.Offsetof(layout.Context{}.Changed)), 1)
}

// admit notes a new peak of the depth or the stack, and enters again. Anything more is for Go.
func (b *routineBuilder) admit() {
	var in, out []lir.Assignment
	for r := lir.FirstGeneral; r <= ClosureRegister; r++ {
		kept := b.NewReg()
		in, out = append(in, lir.Assignment{To: kept, From: r}), append(out, lir.Assignment{To: r, From: kept})
	}
	b.Move(in...)
	inGo := b.cold(func() {
		b.Move(out...)
		b.exitTo(&Exit{Reason: Entering})
	})
	b.Update(lir.Add, lir.Fuel, 1)
	b.BranchImm(lir.Fuel, lir.AtMost, 0, inGo)
	c, depth := b.control(), b.OpImm(lir.ShiftRight, lir.Depth, layout.DepthShift)
	top := b.Address(slot(0).Indexed(b.Load(ofProcedure(b.Load(codeOf(in[RegisterArgs].To)), shadowedOffset)), 3))
	b.BranchLoad(c.depthCeiling, lir.Less, depth, inGo)
	b.BranchLoad(c.stackEnd, lir.Below, top, inGo)
	peak := b.bounded(c.peakDepth, lir.Less, depth)
	b.Store(c.peakDepth, peak)
	b.Store(depthMark, b.asMark(b.bounded(c.depthCeiling, lir.Greater, peak)))
	words, noted := b.Op(lir.Add, b.OpImm(lir.ShiftRight, b.Op(lir.Sub, top, b.Load(c.stackStart)), 3), b.Load(c.baseWords)), b.NewBlock()
	b.BranchLoad(c.peakWords, lir.AtLeast, words, noted)
	b.Store(c.peakWords, words)
	b.Store(c.peakEntries, b.bounded(c.peakEntries, lir.Less, b.Op(lir.Sub, words, depth)))
	b.begin(noted)
	b.setStackLimit(c)
	b.Move(out...)
	b.jumpToClosure()
}
