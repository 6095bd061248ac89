package graph

import (
	"unsafe"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/lispm/internal/native/lir"
)

// The routines that move frames between the stack and the heap, as package machine
// does. They take the simple case: native code made every frame on the stack, no
// collection is due, and no depth limit or overflow handler changes with the continuation.

// unlessCalm goes to a block if a collection is due, which Floor shows, or an overflow handler is set.
func (b *routineBuilder) unlessCalm(c control, to *lir.Block) {
	b.BranchImm(b.OpImm(lir.ShiftRight, b.Load(floor), 62), lir.NotEqual, 0, to)
	b.BranchLoadImm(c.overflow, lir.NotEqual, int(gc.False), to)
}

// setFrames makes a chain of heap frames the whole continuation, with the stack empty.
func (b *routineBuilder) setFrames(c control, frames lir.Reg) {
	depth, words, known := b.Const(0), b.Const(0), b.NewBlock()
	b.BranchImm(frames, lir.Equal, int(gc.False), known)
	b.Set(depth, b.OpImm(lir.ShiftRight, b.Load(field(frames, layout.FrameDepth)), 2))
	b.Set(words, b.OpImm(lir.ShiftRight, b.Load(field(frames, layout.FrameTotalWords)), 2))
	b.begin(known)
	b.Store(c.frames, frames)
	b.Store(c.baseDepth, depth)
	b.Store(c.baseWords, words)
	for _, above := range []lir.Mem{c.watermark, c.staleDepth, c.boundDepth} {
		b.StoreImm(above, 0)
	}
	b.Into(lir.Load, lir.Stack, c.stackStart)
	b.Update(lir.And, lir.Depth, oneLevel-1)
	b.UpdateBy(lir.Or, lir.Depth, b.OpImm(lir.ShiftLeft, depth, layout.DepthShift))
	b.Store(floor, b.asMark(b.bounded(c.runBase, lir.Less, depth)))
	b.setStackLimit(c)
}

// returnSlowly brings the top heap frame back, if that is what the return needs.
func (b *routineBuilder) returnSlowly() {
	b.Move(lir.Assignment{To: b.result, From: ResultRegister})
	b.begin(b.returning)
	inGo := b.cold(func() {
		b.Move(lir.Assignment{To: ResultRegister, From: b.result})
		b.exitTo(&Exit{Reason: Returning})
	})
	c, depth := b.control(), b.OpImm(lir.ShiftRight, lir.Depth, layout.DepthShift)
	b.BranchLoad(c.baseDepth, lir.NotEqual, depth, inGo)
	b.BranchLoad(c.runBase, lir.AtLeast, depth, inGo)
	b.BranchTest(depth, layout.PollDepth-1, lir.Equal, inGo)
	b.unlessCalm(c, inGo)
	object := b.Load(c.frames)
	words := b.OpImm(lir.Add, b.OpImm(lir.ShiftRight, b.Load(header(object)), gc.LengthShift), -layout.FrameFields)
	link := b.Load(field(object, layout.FrameFields-1).Indexed(words, 3))
	b.BranchTest(link, int(layout.Unbound), lir.Equal, inGo)
	b.BranchImm(b.OpImm(lir.ShiftRight, link, 32), lir.Equal, 0, inGo)
	b.BranchLoad(c.epoch.Sized(4), lir.NotEqual, b.OpImm(lir.ShiftRight, b.Load(field(object, layout.FrameEntry)), 32), inGo)
	b.setFrames(c, b.Load(field(object, layout.FrameNext)))
	b.copyWords(slot(0), field(object, layout.FrameFields), words)
	b.Into(lir.Address, lir.Stack, slot(0).Indexed(words, 3))
	b.Update(lir.Add, lir.Depth, oneLevel)
	b.Move(lir.Assignment{To: ResultRegister, From: b.result})
	b.jumpToLink()
}

// beginSwitch checks that a Control primitive is of the simple case, and can take its step.
func (b *routineBuilder) beginSwitch() control {
	c := b.control()
	b.BranchImm(lir.Fuel, lir.AtMost, 0, b.callInGo)
	b.unlessCalm(c, b.callInGo)
	b.BranchLoad(c.boundDepth, lir.Greater, b.Load(c.baseDepth), b.callInGo)
	b.BranchLoadImm(c.headroomFrom, lir.NotEqual, 0, b.callInGo)
	return c
}

// commitSwitch takes the step, after the last chance to leave the call to Go. A tail call is not counted.
func (b *routineBuilder) commitSwitch() {
	counted := b.NewBlock()
	b.Update(lir.Sub, lir.Fuel, 1)
	b.BranchImm(b.drop, lir.Equal, 0, counted)
	b.Update(lir.Sub, lir.Depth, oneCall-oneLevel)
	b.begin(counted)
}

// capture copies the stack's frames to the heap, and returns the chain. It leaves room for one small object more.
func (b *routineBuilder) capture(c control) lir.Reg {
	top, depth, counted := b.Copy(b.Op(lir.Sub, lir.Stack, b.drop)), b.Copy(b.OpImm(lir.ShiftLeft, b.OpImm(lir.ShiftRight, lir.Depth, layout.DepthShift), 2)), b.NewBlock()
	b.BranchImm(b.drop, lir.Equal, 0, counted)
	b.Update(lir.Sub, depth, int(gc.Fixnum(1)))
	b.begin(counted)
	chain := resultOfGo // free meanwhile
	last := b.Copy(b.Address(chain))
	b.repeat(func(done *lir.Block) {
		b.Store(lir.At(last, 0), b.Load(c.frames)) // so the heap is sound if this is given up
		b.unlessRoom(b.callInGo)
		b.BranchLoad(c.stackStart, lir.Equal, top, done)
		b.Store(lir.At(last, 0), b.Address(lir.At(lir.Heap, gc.TagObject)))
		b.Into(lir.Address, last, fresh(1+layout.FrameNext))
		b.captureFrame(c, top, depth)
		b.Update(lir.Sub, depth, int(gc.Fixnum(1)))
	})
	return b.Load(chain)
}

// captureFrame copies the frame that ends at top, but for its next field, and moves top below it.
func (b *routineBuilder) captureFrame(c control, top, depth lir.Reg) {
	b.Store(fresh(1+layout.FrameDepth), depth)
	onStack := b.OpImm(lir.ShiftRight, b.Op(lir.Sub, top, b.Load(c.stackStart)), 1)
	b.Store(fresh(1+layout.FrameTotalWords), b.Address(lir.At(onStack, 0).Indexed(b.Load(c.baseWords), 2)))
	link := b.Load(lir.At(top, -word).Sized(4))
	inPoint := func(offset uintptr) lir.Mem {
		return lir.At(lir.Table, int(offset)-int(layout.PointBytes)-int(layout.Unbound)).Indexed(link, 0)
	}
	entry := b.Load(inPoint(unsafe.Offsetof(layout.Point{}.Entry)).Sized(4))
	live := b.Copy(b.Load(inPoint(unsafe.Offsetof(layout.Point{}.Live))))
	b.Store(fresh(1+layout.FrameEntry), b.Op(lir.Or, b.OpImm(lir.ShiftLeft, b.Load(c.epoch), 32), entry))
	entries := b.Copy(b.Load(ofProcedure(entry, shadowedOffset)))
	b.Store(fresh(0), b.OpImm(lir.Add, b.OpImm(lir.ShiftLeft, entries, gc.LengthShift), int(gc.Header(gc.KindFrame, layout.FrameFields+1))))
	from := b.Copy(b.Op(lir.Sub, b.OpImm(lir.Add, top, -word), b.OpImm(lir.ShiftLeft, entries, 3)))
	b.Set(top, from)
	b.Update(lir.Add, lir.Heap, (1+layout.FrameFields)*word)
	b.repeat(func(done *lir.Block) {
		own, copied := b.Copy(b.Load(lir.At(from, 0))), b.NewBlock()
		b.Store(fresh(0), own) // the last is the link
		b.Update(lir.Add, lir.Heap, word)
		b.Update(lir.SubFlags, entries, 1)
		b.BranchFlags(lir.Negative, done)
		b.BranchTest(live, 1, lir.NotEqual, copied)
		b.StoreImm(fresh(-1), int(gc.Unbound))
		b.begin(copied)
		b.Update(lir.ShiftRight, live, 1)
		b.Update(lir.Add, from, word)
	})
}

func (b *routineBuilder) callCC() {
	b.expectArgs(1)
	receiver := b.Load(argument(0))
	b.branchTag(receiver, lir.NotEqual, gc.TagClosure, b.callInGo)
	b.BranchImm(b.arityOf(receiver), lir.NotEqual, 1, b.callInGo)
	c := b.beginSwitch()
	frames := b.capture(c)
	b.commitSwitch()
	b.StoreImm(fresh(0), int(gc.Header(gc.KindContinuation, 4)))
	b.Store(fresh(1+layout.ContinuationFrames), frames)
	b.Store(fresh(1+layout.ContinuationExtent), b.Load(c.extent))
	b.Store(fresh(1+layout.ContinuationLimits), b.Load(c.limits))
	b.StoreImm(fresh(1+layout.ContinuationOverflow), int(gc.False))
	k := b.finish(gc.TagObject, 5)
	b.setFrames(c, frames)
	b.Move(lir.Assignment{To: lir.FirstGeneral, From: k}, lir.Assignment{To: ClosureRegister, From: b.Load(argument(0))})
	b.jumpToClosure()
}

func (b *routineBuilder) unlessSameBounds(c control, limits, overflow lir.Mem) {
	b.BranchLoad(limits, lir.NotEqual, b.Load(c.limits), b.callInGo)
	b.BranchLoadImm(overflow, lir.NotEqual, int(gc.False), b.callInGo)
}

func (b *routineBuilder) throw() {
	b.expectArgs(1)
	c, k := b.beginSwitch(), b.callee
	extent := b.Load(field(k, layout.ContinuationExtent))
	b.BranchLoad(field(extent, layout.ExtentWinder), lir.NotEqual, b.Load(field(b.Load(c.extent), layout.ExtentWinder)), b.callInGo)
	b.unlessSameBounds(c, field(k, layout.ContinuationLimits), field(k, layout.ContinuationOverflow))
	b.commitSwitch()
	b.Store(c.extent, extent)
	b.setFrames(c, b.Load(field(k, layout.ContinuationFrames)))
	b.Into(lir.Load, b.result, argument(0))
	b.Jump(b.returning)
}

// switchWith exchanges the continuation with a coroutine's, and returns to that the
// argument at an index, if there is one. Update sets who is running.
func (b *routineBuilder) switchWith(c control, co lir.Reg, from, to machine.CoroutineState, index int, update func()) {
	b.BranchImm(b.OpImm(lir.Add, b.count, -index), lir.Above, 1, b.callInGo)
	b.BranchLoadImm(field(co, layout.CoroutineState), lir.NotEqual, int(gc.Fixnum(int(from))), b.callInGo)
	b.unlessSameBounds(c, field(co, layout.CoroutineLimits), field(co, layout.CoroutineOverflow))
	own, given := b.capture(c), b.NewBlock()
	b.commitSwitch()
	b.Into(lir.Load, b.result, argument(index))
	b.BranchImm(b.count, lir.NotEqual, index, given)
	b.StoreImm(fresh(0), int(gc.Header(gc.KindValues, 0)))
	b.Set(b.result, b.finish(gc.TagObject, 1))
	b.begin(given)
	b.StoreImm(field(co, layout.CoroutineState), int(gc.Fixnum(int(to))))
	update()
	frames, extent := b.Load(field(co, layout.CoroutineFrames)), b.Load(field(co, layout.CoroutineExtent))
	b.storeWithBarrier(field(co, layout.CoroutineFrames), own)
	b.storeWithBarrier(field(co, layout.CoroutineExtent), b.Load(c.extent))
	b.Store(c.extent, extent)
	b.setFrames(c, frames)
	b.Jump(b.returning)
}

func (b *routineBuilder) resumeCoroutine() {
	b.BranchImm(b.count, lir.Equal, 0, b.callInGo)
	co := b.Load(argument(0))
	b.unlessKind(co, gc.KindCoroutine, b.callInGo)
	c := b.beginSwitch()
	b.switchWith(c, co, machine.Waiting, machine.Active, 1, func() {
		b.storeWithBarrier(field(co, layout.CoroutineResumer), b.Load(c.coroutine))
		b.Store(field(co, layout.CoroutineBase), b.OpImm(lir.ShiftLeft, b.Load(c.runBase), 2))
		b.Store(field(co, layout.CoroutineLevel), b.OpImm(lir.ShiftLeft, b.Load(c.runLevel), 2))
		b.Store(c.coroutine, co)
		b.StoreImm(c.runBase, 0)
	})
}

func (b *routineBuilder) yield() {
	c := b.beginSwitch()
	co := b.Load(c.coroutine)
	b.BranchImm(co, lir.Equal, int(gc.False), b.callInGo)
	b.BranchLoad(field(co, layout.CoroutineLevel), lir.NotEqual, b.OpImm(lir.ShiftLeft, b.Load(c.runLevel), 2), b.callInGo)
	b.switchWith(c, co, machine.Active, machine.Waiting, 0, func() {
		b.Store(c.coroutine, b.Load(field(co, layout.CoroutineResumer)))
		b.Store(c.runBase, b.OpImm(lir.ShiftRight, b.Load(field(co, layout.CoroutineBase)), 2))
		b.StoreImm(field(co, layout.CoroutineResumer), int(gc.False))
	})
}
