package machine

import "github.com/shadowlisp/shadowlisp/gc"

// recoverMemory follows a request that did not fit. A builtin that asked before
// changing anything is tried once more after a collection. Otherwise the stack
// is unwound to a guard, which gets an unwind-only error.
func (m *Machine) recoverMemory(retry bool) gc.Value {
	again := m.run.retrying
	if m.run.retrying = false; retry && m.Callee.IsPrimitive() && !again {
		m.Result = gc.False
		if m.tryCollect(true) {
			return m.tryAgain()
		}
	}
	if retry && m.Callee.IsPrimitive() && m.Reclaim != nil && m.Reclaim(true) && m.tryCollect(true) {
		return m.tryAgain()
	}
	m.fullness.noteMemoryError()
	failure := m.locate(&Failure{Kind: LimitMemory, Raised: gc.Unbound, Message: m.memoryMessage()})
	guard := gc.False
	if !m.run.unwinding && m.Handlers() != gc.Nil {
		failure.Trace.dropLocals()
		m.run.unwinding = true
		guard = m.unwindToRoom()
	}
	if guard == gc.False {
		m.Stop(failure)
	}
	condition := m.NewCondition(LimitMemory, failure.Message)
	m.setTrace(condition, m.stillInstalled(failure.Trace))
	m.TailCall(m.Builtin("%handle-unwound"), guard, condition)
	m.run.unwinding = false
	return Transfer
}

// tryAgain runs Callee, a builtin, after a collection. One that is not Plain is left to takeControl.
func (m *Machine) tryAgain() gc.Value {
	p := PrimitiveOf(m.Callee)
	if m.run.retrying = true; p.Mode != Plain {
		return Transfer
	}
	result := p.Fn(m, m.Args)
	if m.run.retrying = false; result == Transfer {
		return Transfer
	}
	return m.TailCall(MustPrimitive("values"), result)
}

// unwindToRoom cuts the stack back to a guard, which it returns. A guard that
// would have no memory to run in is passed over, and ever more of them at a time, so
// that a program cannot catch its way past the limit.
func (m *Machine) unwindToRoom() gc.Value {
	for skip := 0; ; skip = max(2*skip+1, 0) {
		guards := m.nextGuard(m.Handlers())
		for i := 0; i < skip && guards != gc.Nil; i++ {
			further := m.nextGuard(guards.Cdr())
			if further == gc.Nil && i > 0 {
				break
			}
			guards = further
		}
		if guards == gc.Nil && m.inCoroutine() {
			m.EndCoroutine()
			skip = -1
			continue
		}
		if guards == gc.Nil {
			return gc.False
		}
		if skip > 0 {
			m.control.Extent = guards.Car()
		}
		m.cutTo(guards.Car())
		moved := m.collectKeeping(guards.Car())
		m.WorkBytes(m.TracedBytes()) // or catching this error in a loop would outlast any step limit
		if m.hasRoomForGuard() {
			return moved
		}
	}
}

func (m *Machine) hasRoomForGuard() bool {
	const stackWords = 16 * handlerFrames
	room := m.Budget().Room()
	return room >= m.Budget().Bound()/32 && (m.stackHasRoom(stackWords) || room >= len(m.Stack.Words)*gc.WordBytes/2)
}

// collectKeeping is CollectAll that returns where v is afterwards.
func (m *Machine) collectKeeping(v gc.Value) gc.Value {
	pin := m.Pin(v)
	defer m.Unpin(pin)
	m.CollectAll()
	return m.Pinned(pin)
}

// stillInstalled returns a trace without the frames whose code has been collected.
func (m *Machine) stillInstalled(t Trace) Trace {
	kept := Trace{Omitted: t.Omitted}
	for _, a := range t.Frames {
		if m.code.procedures[a.Procedure.index] == a.Procedure {
			kept.Frames = append(kept.Frames, a)
		}
	}
	return kept
}

// dropLocals forgets the values that a collection would leave stale.
func (t Trace) dropLocals() {
	for i := range t.Frames {
		t.Frames[i].Locals = nil
	}
}
