package vm

import (
	"errors"
	"math"
	"slices"

	"github.com/shadowlisp/shadowlisp/lispm/internal/compile"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/lispm/internal/native"
	"github.com/shadowlisp/shadowlisp/lispm/internal/native/graph"
	"github.com/shadowlisp/shadowlisp/shadow"
)

// A procedure is compiled when its Heat has counted down. All that counts is calls
// and steps, so a run compiles the same procedures at the same places each time.
const (
	// HotCalls is about as many calls as take the VM as long as compiling does.
	HotCalls = 500
	// That holds up to so many words of bytecode. A longer procedure waits longer, in proportion.
	usualWords = 1024
	// A call from native code counts for more, since it leaves for Go.
	nativeCallWeight = 8
	// So does a return that takes the slow path, as one from native code does.
	returnWeight = 2
	// Loops are not counted, but one in which a slice of steps ends is worth this many calls.
	loopWeight = HotCalls / 2

	// Code is compiled again after tolerance wrong guesses, and twice as many each further time, up to maxAttempts.
	tolerance   = 4
	maxAttempts = 12
	// recompileCalls lets the VM gather more feedback first.
	recompileCalls = 16
	// scratchPerWord estimates the memory that compiling needs for a word of bytecode.
	scratchPerWord = 1 << 10
)

// tier is a machine's native code.
type tier struct {
	*machine.Machine
	// hotCalls is 0 if the machine is to run only bytecode, which it has from one that did more.
	hotCalls uint32
	runtime  *native.Runtime
	compiled []compiled // by a procedure's index
	// discards changes whenever code is freed that may be running.
	discards int
	// primitiveCalls counts those that native code has left to Go, of primitives that it was given as values.
	primitiveCalls int
	stats          machine.NativeStats
}

type compiled struct {
	procedure *machine.Procedure
	*native.Code
}

// WithNative returns a maker of VMs that compile a procedure at its hotCalls-th call, or with 0 never.
func WithNative(hotCalls int) func(*machine.Machine) machine.Engine {
	return func(m *machine.Machine) machine.Engine {
		t := &tier{Machine: m, hotCalls: uint32(min(hotCalls, math.MaxInt32))}
		m.SetNative(t)
		return &engine{Machine: m, tier: t}
	}
}

func (t *tier) heat(p *machine.Procedure) *compile.Heat { return compile.HeatAt(&t.Table, p.Start()) }

// arm starts the counters of new procedures.
func (t *tier) arm(u *machine.Unit) {
	for _, p := range u.Procedures {
		t.heat(p).Countdown = bySize(p, t.hotCalls-1)
	}
}

func bySize(p *machine.Procedure, calls uint32) uint32 {
	return uint32(min(uint64(calls)*uint64(max(p.CodeWords, usualWords))/usualWords, math.MaxInt32))
}

// mayRun reports whether native code may run now. A tracer and a profiler need every call.
func (t *tier) mayRun() bool { return t.hotCalls != 0 && t.Tracer == nil && t.Profiler == nil }

// codeFor returns a procedure's code, compiling it if it is hot, or nil. The weight is what this visit counts for.
func (t *tier) codeFor(p *machine.Procedure, weight uint32) *native.Code {
	switch heat := t.heat(p); {
	case !t.mayRun():
		heat.Countdown = max(heat.Countdown, HotCalls)
		return nil
	case heat.Entry != 0:
		heat.Countdown = 0
		return t.compiled[p.Index()].Code
	case heat.Countdown > weight:
		heat.Countdown -= weight
		return nil
	}
	return t.compile(p)
}

func (t *tier) compile(p *machine.Procedure) *native.Code {
	const noRoom = "the memory limit is near"
	var err error
	if t.runtime, err = native.Shared(); err != nil {
		return t.decline(p, err.Error(), math.MaxUint32)
	}
	if !t.CanCharge(p.CodeWords*scratchPerWord + t.Budget().Bound()/32) {
		return t.decline(p, noRoom, 100*HotCalls)
	}
	code, err := t.runtime.Compile(t.Machine, p)
	t.EndSlice()                         // that took long enough to look at the time again
	if errors.Is(err, graph.Cancelled) { // it waits ever longer, so that calls with short deadlines seldom pay for it
		heat := t.heat(p)
		heat.Attempts = min(heat.Attempts+1, maxAttempts)
		return t.decline(p, err.Error(), bySize(p, HotCalls<<(2*min(heat.Attempts, 10))))
	}
	if err != nil {
		return t.decline(p, err.Error(), math.MaxUint32)
	}
	t.install(p, code)
	before := t.Budget().Used()
	t.ChargeAnyway(code.Bytes)
	t.stats.HeldBytes += t.Budget().Used() - before
	for _, g := range code.Assumes {
		t.Table.SetFlag(g, shadow.Assumed)
	}
	shared, heat := layout.ContextOf(&t.Table), t.heat(p)
	shared.ReturnBase, shared.EntryBase = t.runtime.Base, t.runtime.Base+uintptr(t.runtime.Uncompiled)
	heat.Entry, heat.Countdown, heat.Failures = uint32(code.Start-t.runtime.Uncompiled), 0, 0
	heat.Attempts = min(heat.Attempts+1, maxAttempts)
	t.stats.Compiled++
	return code
}

// notePrimitiveCall has the routines of primitives built once Go has made about as many such calls as that takes.
func (t *tier) notePrimitiveCall() {
	const callsPerHotCall = 20
	if t.primitiveCalls++; t.primitiveCalls == int(t.hotCalls-1)*callsPerHotCall+1 {
		t.runtime.AddPlainPrimitives()
	}
}

func (t *tier) install(p *machine.Procedure, code *native.Code) {
	for len(t.compiled) <= p.Index() {
		t.compiled = append(t.compiled, compiled{})
	}
	t.compiled[p.Index()] = compiled{p, code}
	t.stats.CodeBytes += code.Size
}

func (t *tier) decline(p *machine.Procedure, reason string, calls uint32) *native.Code {
	name, _ := machine.Activation{Procedure: p, At: machine.AtEntry}.Place()
	t.heat(p).Countdown, t.stats.Reason = calls, name+": "+reason
	t.stats.Declined++
	return nil
}

// fail counts a wrong guess of a procedure's code, which feedback now corrects.
func (t *tier) fail(p *machine.Procedure) {
	heat := t.heat(p)
	if heat.Entry == 0 || heat.Attempts == maxAttempts {
		return
	}
	if heat.Failures++; uint32(heat.Failures) >= min(t.hotCalls, tolerance<<(heat.Attempts-1)) {
		t.discard(p)
	}
}

// discard frees a procedure's code. Frames that wait in it find new code, or bytecode, as they are resumed.
func (t *tier) discard(p *machine.Procedure) {
	heat := t.heat(p)
	heat.Entry, heat.Countdown = 0, bySize(p, min(t.hotCalls-1, recompileCalls<<heat.Attempts))
	t.DistrustFrames()
	t.discards++
	t.stats.Discarded++
	t.Forget(p)
}

// Invalidate implements machine.Native.
func (t *tier) Invalidate(g shadow.Global) {
	for _, c := range t.compiled {
		if c.Code != nil && slices.Contains(c.Assumes, g) {
			t.discard(c.procedure)
		}
	}
}

// Forget implements machine.Native.
func (t *tier) Forget(p *machine.Procedure) {
	if p.Index() < len(t.compiled) && t.compiled[p.Index()].Code != nil {
		code := t.compiled[p.Index()].Code
		t.compiled[p.Index()] = compiled{}
		t.stats.CodeBytes -= code.Size
		before := t.Budget().Used()
		t.Refund(code.Bytes)
		t.stats.HeldBytes += t.Budget().Used() - before
		code.Release()
	}
}

// Share implements machine.Native.
func (t *tier) Share(other machine.Native) {
	clone := other.(*tier)
	clone.runtime, clone.compiled = t.runtime, slices.Clone(t.compiled)
	clone.stats = machine.NativeStats{CodeBytes: t.stats.CodeBytes, HeldBytes: t.stats.HeldBytes}
	for _, c := range t.compiled {
		if c.Code != nil {
			c.Retain()
		}
	}
}

// Close implements machine.Native.
func (t *tier) Close() {
	for _, c := range t.compiled {
		if c.Code != nil {
			c.Release()
		}
	}
	t.compiled = nil
}

// Stats implements machine.Native.
func (t *tier) Stats() machine.NativeStats { return t.stats }
