package machine

import (
	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
	"github.com/shadowlisp/shadowlisp/shadow"
)

// Capturing a continuation moves the stack's frames to the heap, one object
// each, and returning brings them back one at a time. A frame is moved once
// however often it is captured, so capture is cheap at any depth. In the heap a
// frame holds its own values where it held shadow entries, and no cell is bound.

func heapFrameWords(f gc.Value) []gc.Value { return f.Fields()[layout.FrameFields:] }

func (m *Machine) newHeapFrame(entry, next gc.Value, depth, totalWords int, words []gc.Value) gc.Value {
	var f gc.Value
	if n := layout.FrameFields + len(words); m.HasRoom(uintptr(n+1) * gc.WordBytes) {
		f = m.QuickObject(gc.KindFrame, n)
	} else {
		f = m.Raw(gc.KindFrame, n)
	}
	f.Init(layout.FrameEntry, entry)
	f.Init(layout.FrameNext, next)
	f.Init(layout.FrameDepth, gc.Fixnum(depth))
	f.Init(layout.FrameTotalWords, gc.Fixnum(totalWords))
	for i, word := range words {
		f.Init(layout.FrameFields+i, word)
	}
	return f
}

// moveStackToHeap lets the frames have the stack's own memory, if it is long and the limit is near.
func (m *Machine) moveStackToHeap() {
	switch stackBytes := len(m.Stack.Words) * gc.WordBytes; {
	case m.Stack.Top == 0:
	case m.Stack.Top < shadow.PageWords || m.Budget().Room() > 8*stackBytes:
		m.moveFrames()
	default:
		m.Replacing(stackBytes, func() {
			m.moveFrames()
			m.Stack.Resize(shadow.PageWords)
			m.setMarks()
		})
	}
}

// moveFrames copies first and unbinds afterwards, so that running out of memory or time leaves the stack as it was.
func (m *Machine) moveFrames() {
	c := &m.control
	if count := m.Depth - c.BaseDepth; count > 1 {
		m.Reserve(m.Stack.Top+count*(layout.FrameFields+1), gc.WordBytes+1)
	}
	var first, last gc.Value
	for top, depth := m.Stack.Top, m.Depth; top > 0; depth-- {
		m.PollAfter(m.Depth - depth)
		run, size, live := m.topShape(m.Stack.Words[:top])
		if linkOf(m.Stack.Words[:top]).IsUnbound() {
			forgetDead(m.Stack.Words[top-size:], run, live)
		}
		epoch := c.Epoch
		if depth <= c.StaleDepth {
			epoch--
		}
		object := m.newHeapFrame(gc.Value(run.Top)|gc.Value(epoch)<<32, c.Frames, depth, c.BaseWords+top, m.Stack.Words[top-size:top])
		if last == 0 {
			first = object
		} else {
			last.Init(layout.FrameNext, object)
		}
		last, top = object, top-size
	}
	for object := first; object != c.Frames; object = object.Field(layout.FrameNext) {
		// For the cells, an exchange is a revert. So the frames that are done can be left out, if they are this Run's own.
		if depth := object.Field(layout.FrameDepth).Int(); depth >= c.RunBase && m.cancelledAfter(m.Depth-depth) {
			m.Depth, m.Stack.Top = depth, object.Field(layout.FrameTotalWords).Int()-c.BaseWords
			m.cutAtOnce(depth)
			m.stopForContext()
		}
		if words := heapFrameWords(object); !linkOf(words).IsUnbound() {
			run, _, live := m.topShape(words)
			m.Table.Exchange(run, words)
			forgetDead(words, run, live)
		}
	}
	m.Stack.Top = 0
	m.setFrames(first)
}

// replaceFrames makes a chain of heap frames the whole continuation. The stack is empty, and the marks are yet to be set.
func (m *Machine) replaceFrames(frames gc.Value) {
	m.control.Frames, m.control.BaseDepth, m.control.BaseWords = frames, 0, 0
	if frames != gc.False {
		m.control.BaseDepth, m.control.BaseWords = frames.Field(layout.FrameDepth).Int(), frames.Field(layout.FrameTotalWords).Int()
	}
	m.Depth, m.control.Watermark, m.control.StaleDepth, m.unboundDepth = m.control.BaseDepth, 0, 0, 0
}

// setFrames is replaceFrames under the same limits.
func (m *Machine) setFrames(frames gc.Value) {
	m.replaceFrames(frames)
	m.moveMarks()
}

// restoreFrame brings the top heap frame back to the empty stack.
func (m *Machine) restoreFrame() {
	object := m.control.Frames
	words := heapFrameWords(object)
	m.NeedStack(len(words))
	m.setFrames(object.Field(layout.FrameNext))
	m.Depth++
	m.Stack.Top = copy(m.Stack.Words, words)
	switch entry, link := object.Field(layout.FrameEntry), linkOf(words); {
	case !link.IsUnbound():
		m.Table.Exchange(shadow.Run{Top: shadow.Cell(entry), Len: int(layout.HeaderAt(&m.Table, shadow.Cell(entry)).Shadowed)}, m.Stack.Words)
	case uint32(entry>>32) != uint32(m.control.Epoch):
		m.Stack.Words[m.Stack.Top-1] = gc.Value(link.WithoutAddress())
	}
}

// cut drops frames, reverting each, until only depth of them are left. It does not return if it is cancelled.
func (m *Machine) cut(depth int) {
	for m.Depth-depth > pollItems {
		m.cutAtOnce(m.Depth - pollItems)
		m.stopIfCancelled()
	}
	m.cutAtOnce(depth)
}

func (m *Machine) cutAtOnce(depth int) {
	for m.Depth > max(depth, m.control.BaseDepth) {
		run, size, _ := m.topShape(m.Stack.Words[:m.Stack.Top])
		if linkOf(m.Stack.Words[:m.Stack.Top]).IsUnbound() {
			m.Stack.Top -= size
		} else {
			m.Stack.Top -= size - run.Len
			m.Stack.Revert(run)
		}
		m.Depth--
	}
	if m.Depth > depth {
		frames := m.control.Frames
		m.workUnchecked(m.Depth - depth)
		for range m.Depth - depth {
			frames = frames.Field(layout.FrameNext)
		}
		m.setFrames(frames)
	}
	m.control.StaleDepth, m.unboundDepth = min(m.control.StaleDepth, m.Depth), m.Depth
	m.lowerWatermark(m.Depth)
}

// Capture returns the current continuation. It is for Control primitives.
func (m *Machine) Capture() gc.Value {
	m.moveStackToHeap()
	return m.New(gc.KindContinuation, m.control.Frames, m.control.Extent, m.control.Limits, m.control.Overflow)
}

// ContinuationExtent returns the dynamic extent that k was captured in.
func ContinuationExtent(k gc.Value) gc.Value { return k.Field(layout.ContinuationExtent) }

// throw returns a value to k, after any dynamic-wind thunks on the way.
func (m *Machine) throw(k, value gc.Value) gc.Value {
	if ContinuationExtent(k).Field(layout.ExtentWinder) != m.control.Extent.Field(layout.ExtentWinder) {
		return m.TailCall(m.Builtin("%wind-to-continuation"), k, value)
	}
	m.cut(m.control.BaseDepth)
	m.control.Extent, m.control.Limits, m.control.Overflow = ContinuationExtent(k), k.Field(layout.ContinuationLimits), k.Field(layout.ContinuationOverflow)
	m.replaceFrames(k.Field(layout.ContinuationFrames))
	m.setMarks()
	m.landed()
	return value
}

// Abort drops everything that was begun inside a prompt or guard, and its frame.
func (m *Machine) Abort(prompt gc.Value) {
	m.cutTo(prompt)
	m.control.Extent = prompt.Field(ExtentParent)
}

func (m *Machine) cutTo(extent gc.Value) {
	m.cut(max(extent.Field(layout.ExtentDepth).Int(), m.control.RunBase))
	m.restoreBounds(extent)
	m.landed()
}

// FramesInside returns a copy of the frames that were begun inside a prompt, as
// a chain with the outermost first. It is for Control primitives.
func (m *Machine) FramesInside(prompt gc.Value) gc.Value {
	m.moveStackToHeap()
	chain, object := gc.False, m.control.Frames
	for range m.Depth - (prompt.Field(layout.ExtentDepth).Int() + 1) {
		m.Work(1)
		chain = m.newHeapFrame(object.Field(layout.FrameEntry), chain, 0, 0, heapFrameWords(object))
		object = object.Field(layout.FrameNext)
	}
	return chain
}

// PushFrames puts a chain from FramesInside on top of the current continuation.
func (m *Machine) PushFrames(chain gc.Value) {
	m.moveStackToHeap()
	for ; chain != gc.False; chain = chain.Field(layout.FrameNext) {
		m.Work(1)
		words := heapFrameWords(chain)
		m.setFrames(m.newHeapFrame(chain.Field(layout.FrameEntry), m.control.Frames, m.Depth+1, m.control.BaseWords+len(words), words))
	}
}
