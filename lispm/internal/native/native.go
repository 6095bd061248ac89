// Package native compiles hot procedures to machine code, for the VM to run.
//
//	bytecode ─ graph ─ lir ─┬─ amd64 ─┬─ execmem
//	                        └─ arm64 ─┘
//
// Code names cells by their offsets, and finds the table, the stack and the heap
// through registers. So it does not change once installed, and copies of a machine share it.
package native

import (
	"cmp"
	"errors"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/lispm/internal/native/amd64"
	"github.com/shadowlisp/shadowlisp/lispm/internal/native/arm64"
	"github.com/shadowlisp/shadowlisp/lispm/internal/native/execmem"
	"github.com/shadowlisp/shadowlisp/lispm/internal/native/graph"
	"github.com/shadowlisp/shadowlisp/lispm/internal/native/lir"
	"github.com/shadowlisp/shadowlisp/shadow"
)

// IsDefault says that native code has been run on this platform, and so is used unasked.
const IsDefault = runtime.GOOS == "linux" && (runtime.GOARCH == "amd64" || runtime.GOARCH == "arm64")

// newEncoder returns nil for a processor that has none.
func newEncoder(processor string) lir.Encoder {
	switch processor {
	case "amd64":
		return &amd64.Encoder{}
	case "arm64":
		return &arm64.Encoder{}
	}
	return nil
}

// Runtime is what all native code of the process shares.
type Runtime struct {
	*graph.Routines
	// Base is the address of the arena.
	Base  uintptr
	arena *execmem.Arena

	plainPrimitives sync.Once
}

// Shared returns the process's Runtime, which is made when the first procedure gets hot.
var Shared = sync.OnceValues(func() (*Runtime, error) {
	encoder := newEncoder(runtime.GOARCH)
	if encoder == nil {
		return nil, errors.New("there is no native code for " + runtime.GOARCH)
	}
	arena, err := execmem.New()
	if err != nil {
		return nil, err
	}
	routines := graph.BuildRoutines(encoder)
	if _, _, err := arena.Install(encoder.Size(), encoder.Finish); err != nil {
		return nil, err
	}
	return &Runtime{Routines: routines, Base: arena.Base(), arena: arena}, nil
})

// AddPlainPrimitives installs their routines, once. If there is no room, Go goes on making those calls.
func (r *Runtime) AddPlainPrimitives() {
	r.plainPrimitives.Do(func() {
		encoder := newEncoder(runtime.GOARCH)
		link := r.BuildPlainPrimitives(encoder)
		if _, origin, err := r.arena.Install(encoder.Size(), encoder.Finish); err == nil {
			link(origin)
		}
	})
}

// Code is a procedure's machine code.
type Code struct {
	graph.Placed
	// Assumes lists the globals whose change makes the code wrong.
	Assumes []shadow.Global
	// Size is that of the instructions, and Bytes all the memory that the code holds.
	Size, Bytes int

	users   atomic.Int64
	memory  memory
	cleanup runtime.Cleanup
}

type memory struct {
	arena *execmem.Arena
	piece execmem.Piece
}

func (m memory) free() { m.arena.Free(m.piece) }

// Compile returns code that has one user, or why there is none. No collection may happen meanwhile.
func (r *Runtime) Compile(m *machine.Machine, p *machine.Procedure) (*Code, error) {
	encoder := newEncoder(runtime.GOARCH)
	translated, err := graph.Translate(m, p, r.Routines, encoder, false)
	if err != nil {
		return nil, err
	}
	piece, origin, err := r.arena.Install(encoder.Size(), encoder.Finish)
	if err != nil {
		return nil, err
	}
	code := &Code{Placed: translated.PlaceAt(origin), Assumes: translated.Assumes, Size: encoder.Size(), memory: memory{r.arena, piece}}
	code.Bytes = piece.Bytes + code.GoBytes
	code.users.Store(1)
	code.cleanup = runtime.AddCleanup(code, memory.free, code.memory) // for machines that are dropped without Close
	return code, nil
}

// Retain adds a user.
func (c *Code) Retain() { c.users.Add(1) }

// Release takes a user away, and frees the code after the last.
func (c *Code) Release() {
	if c.users.Add(-1) == 0 {
		c.cleanup.Stop()
		c.memory.free()
		runtime.KeepAlive(c)
	}
}

// Find returns the offset of the landing for a cell, or 0.
func Find(landings []graph.Landing, cell shadow.Cell) int {
	if i, found := slices.BinarySearchFunc(landings, cell, func(l graph.Landing, c shadow.Cell) int { return cmp.Compare(l.Cell, c) }); found {
		return landings[i].Offset
	}
	return 0
}
