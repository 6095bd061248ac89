package native

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"runtime"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
	"github.com/shadowlisp/shadowlisp/lispm/internal/native/execmem"
	"github.com/shadowlisp/shadowlisp/lispm/internal/native/lir"
)

func sharedRuntime(t *testing.T) *Runtime {
	r, err := Shared()
	if err != nil {
		t.Skip(err)
	}
	return r
}

var meanings = map[lir.Op]func(a, b uint64) uint64{
	lir.Add: func(a, b uint64) uint64 { return a + b }, lir.Sub: func(a, b uint64) uint64 { return a - b },
	lir.And: func(a, b uint64) uint64 { return a & b }, lir.Or: func(a, b uint64) uint64 { return a | b },
	lir.Xor: func(a, b uint64) uint64 { return a ^ b }, lir.Mul: func(a, b uint64) uint64 { return a * b },
	lir.MulHigh: func(a, b uint64) uint64 {
		high, _ := bits.Mul64(a, b)
		return high
	},
	lir.ShiftLeft: func(a, b uint64) uint64 { return a << b }, lir.ShiftRight: func(a, b uint64) uint64 { return a >> b },
	lir.ShiftSigned: func(a, b uint64) uint64 { return uint64(int64(a) >> b) },
	lir.Quotient:    func(a, b uint64) uint64 { return uint64(int64(a) / int64(b)) },
	lir.Remainder:   func(a, b uint64) uint64 { return uint64(int64(a) % int64(b)) },
}

// randomFunction builds code on more variables than there are registers, and a model of what it does to them.
type randomFunction struct {
	lir.Function
	*rand.Rand
	words, floats []lir.Reg
	steps         []func(words []uint64, floats []float64)
}

const scratchOffset = layout.ReservedWords * gc.WordBytes

func (f *randomFunction) step() {
	d, a, b := f.IntN(len(f.words)), f.IntN(len(f.words)), f.IntN(len(f.words))
	x, y, z := f.IntN(len(f.floats)), f.IntN(len(f.floats)), f.IntN(len(f.floats))
	model := func(step func(w []uint64, fl []float64)) { f.steps = append(f.steps, step) }
	switch choice := f.IntN(10); choice {
	case 0: // a rotation of some variables, which has cycles
		order := f.Perm(len(f.words))[:1+f.IntN(len(f.words))]
		moves := []lir.Assignment{{To: f.floats[x], From: f.floats[y]}}
		for i, to := range order {
			moves = append(moves, lir.Assignment{To: f.words[to], From: f.words[order[(i+1)%len(order)]]})
		}
		if x != y {
			moves = append(moves, lir.Assignment{To: f.floats[y], From: f.floats[x]})
		}
		f.Move(moves...)
		model(func(w []uint64, fl []float64) {
			for i := range len(order) - 1 {
				w[order[i]], w[order[i+1]] = w[order[i+1]], w[order[i]]
			}
			fl[x], fl[y] = fl[y], fl[x]
		})
	case 1: // through memory, with an index
		index := f.OpImm(lir.And, f.words[b], 3)
		place := lir.At(f.OpImm(lir.Add, lir.Table, 8), scratchOffset-8).Indexed(index, 3)
		f.Store(place, f.words[a])
		f.Set(f.words[d], f.Load(place.Sized(4)))
		model(func(w []uint64, _ []float64) { w[d] = uint64(uint32(w[a])) })
	case 2:
		skip := f.NewBlock()
		f.Branch(f.words[a], lir.Less, f.words[b], skip)
		f.Set(f.words[d], f.Op(lir.MulFlags, f.words[a], f.words[b]))
		f.Begin(skip)
		model(func(w []uint64, _ []float64) {
			if int64(w[a]) >= int64(w[b]) {
				w[d] = w[a] * w[b]
			}
		})
	case 3:
		f.Set(f.floats[x], f.Op(lir.FloatSub, f.floats[y], f.Op(lir.FloatDiv, f.floats[z], f.Op(lir.FloatFromInt, f.OpImm(lir.Or, f.words[a], 1), lir.None))))
		model(func(w []uint64, fl []float64) { fl[x] = fl[y] - fl[z]/float64(int64(w[a]|1)) })
	default:
		op, mask, low := lir.Add+lir.Op(f.IntN(int(lir.Rotate-lir.Add)+2)), -1, 0
		switch {
		case op >= lir.Rotate:
			op, mask, low = lir.Quotient+op-lir.Rotate, math.MaxInt32, 1
		case op >= lir.ShiftLeft:
			mask = 63
		}
		if constant := int(f.Int32()>>f.IntN(31)-9)&mask | low; choice == 4 && op != lir.MulHigh && low == 0 {
			f.Set(f.words[d], f.OpImm(op, f.words[a], constant))
			model(func(w []uint64, _ []float64) { w[d] = meanings[op](w[a], uint64(constant)) })
			return
		}
		second := f.words[b]
		if mask != -1 {
			second = f.OpImm(lir.Or, f.OpImm(lir.And, second, mask), low)
		}
		f.Set(f.words[d], f.Op(op, f.words[a], second))
		model(func(w []uint64, _ []float64) { w[d] = meanings[op](w[a], w[b]&uint64(mask)|uint64(low)) })
	}
}

func TestRandomCodeDoesWhatItsModelDoes(t *testing.T) {
	r := sharedRuntime(t)
	for seed := range uint64(400) {
		f := &randomFunction{Rand: rand.New(rand.NewPCG(seed, 1))}
		table := make([]gc.Value, layout.ReservedWords+64)
		words, floats := make([]uint64, 2+f.IntN(22)), make([]float64, 1+f.IntN(16))
		home := func(i int) lir.Mem { return lir.At(lir.Table, scratchOffset+(4+i)*gc.WordBytes) }
		start := f.NewBlock()
		start.Entry = true
		f.Begin(start)
		for i := range words {
			words[i] = f.Uint64() >> f.IntN(64) * (1 - 2*f.Uint64N(2))
			f.words = append(f.words, f.Const(int64(words[i])))
		}
		for i := range floats {
			floats[i] = f.NormFloat64()
			f.floats = append(f.floats, f.Op(lir.FloatFromBits, f.Const(int64(math.Float64bits(floats[i]))), lir.None))
		}
		const rounds = 3
		left, again := f.Const(rounds-1), f.NewBlock()
		f.Begin(again)
		for range 40 {
			f.step()
		}
		f.Update(lir.SubFlags, left, 1)
		f.BranchFlags(lir.NotNegative, again)
		for i, reg := range append(f.words, f.floats...) {
			f.Store(home(i), reg)
		}
		f.Emit(lir.Instr{Op: lir.Leave})

		encoder := newEncoder(runtime.GOARCH)
		require.True(t, f.Assemble(encoder, func() bool { return false }))
		piece, origin, err := r.arena.Install(encoder.Size(), encoder.Finish)
		require.NoError(t, err)
		execmem.Call(r.Base+uintptr(origin), gc.AddressOf(onHeap(table)))
		r.arena.Free(piece)

		for range rounds {
			for _, step := range f.steps {
				step(words, floats)
			}
		}
		results := unsafe.Slice((*uint64)(&table[layout.ReservedWords+4]), len(words)+len(floats))
		for _, x := range floats {
			words = append(words, math.Float64bits(x))
		}
		require.Equal(t, words, results, "seed %d", seed)
	}
}

var escaped []gc.Value

// onHeap keeps a table off the goroutine's stack, which may move.
func onHeap(table []gc.Value) []gc.Value {
	escaped = table
	return table
}
