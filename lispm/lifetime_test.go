package lispm_test

import (
	"context"
	"fmt"
	"io"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shadowlisp/shadowlisp/lispm"
)

// counted returns an object and the number of times that it has been destroyed.
func counted() (*lispm.Object, *atomic.Int32) {
	destroyed := new(atomic.Int32)
	return lispm.NewObject("lease", io.Discard, func() { destroyed.Add(1) }), destroyed
}

func afterGoCollects(t *testing.T, condition func() bool) {
	t.Helper()
	require.Eventually(t, func() bool { runtime.GC(); return condition() }, time.Minute, time.Millisecond)
}

func TestValuesOutliveCollections(t *testing.T) {
	inEveryMode(t, lispm.Config{}, func(t *testing.T, m subject) {
		var kept []lispm.Value
		m.define("keep", func(v lispm.Value) { kept = append(kept, v) })
		for i := range 20 {
			m.eval(fmt.Sprintf("(keep (list %d)) (make-vector 1000)", i))
			runtime.GC()
		}
		require.NoError(t, m.Collect())
		for i, v := range kept {
			assert.Equal(t, fmt.Sprintf("(%d)", i), v.String())
		}
		same, err := m.Call(t.Context(), "eq?", kept[0], kept[0])
		require.NoError(t, err)
		assert.Equal(t, "#t", same.String())
	})
}

func TestDroppedValuesHoldNothing(t *testing.T) {
	m := withLimits(t, lispm.Limits{Memory: 16 << 20})
	m.define("drop", func(lispm.Value) {})
	m.eval(`(define (report n) (let ((out (open-output-string)))
		(do ((i 0 (+ i 1))) ((= i n) (get-output-string out)) (write-string (make-string 1000 #\x) out))))`)
	for _, text := range []string{"(make-bytevector 9000000)", "(make-vector 300000)", "(iota 150000)", "(report 2000)"} {
		for range 15 {
			m.eval(text)
		}
	}
	m.eval("(do ((i 0 (+ i 1))) ((= i 50)) (drop (make-bytevector 3000000)))")
	runtime.GC()
	require.NoError(t, m.Collect())
	assert.Less(t, m.Stats().LiveBytes, int64(100<<10))
}

func TestValuesOfAClosedMachine(t *testing.T) {
	m := newSubject(t, lispm.Config{})
	number, procedure := m.eval("1"), m.eval("(lambda () 1)")
	require.NoError(t, m.Close())
	for _, v := range []lispm.Value{number, procedure} {
		require.ErrorIs(t, v.Decode(new(int)), lispm.ErrClosed)
		_, err := v.Call(t.Context())
		require.ErrorIs(t, err, lispm.ErrClosed)
		assert.Equal(t, "#<value of a closed machine>", v.String())
		assert.False(t, v.IsUnspecified())
	}
	_, err := m.Clone()
	require.ErrorIs(t, err, lispm.ErrClosed)
	assert.Positive(t, m.Stats().Steps)
}

func TestZeroValue(t *testing.T) {
	var zero lispm.Value
	m := newSubject(t, lispm.Config{})
	m.define("x", zero)
	assert.True(t, m.eval("x").IsUnspecified())
	assert.Equal(t, m.eval("x").String(), zero.String())
	require.Error(t, zero.Decode(new(int)))
	_, err := zero.Call(t.Context())
	require.Error(t, err)
}

func TestPrintingIsBounded(t *testing.T) {
	m := newSubject(t, lispm.Config{})
	text := m.eval("(make-list 100000 (make-string 100000 #\\x))").String()
	assert.LessOrEqual(t, len(text), 16<<20+3)
	assert.True(t, strings.HasSuffix(text, "..."))
	text, cut := m.eval(explosive).Pretty(40, 1000)
	assert.True(t, cut)
	assert.LessOrEqual(t, len(text), 1000)
}

func TestObjectsPassThroughLisp(t *testing.T) {
	m := newSubject(t, lispm.Config{})
	lease, destroyed := counted()
	m.define("lease", lease)
	m.define("discards?", func(w io.Writer) bool { return w == io.Discard })
	m.define("same", func(o *lispm.Object) *lispm.Object { return o })
	m.define("builder", func(*strings.Builder) {})
	m.gives("(list (same lease) (discards? lease))", "(#<lease> #t)")
	require.ErrorContains(t, m.fails("(builder lease)"), "expected a value of Go type *strings.Builder, got #<lease>")
	require.ErrorContains(t, m.fails("(same 5)"), "argument 1: expected an object, got 5")

	var back any
	require.NoError(t, m.eval("lease").Decode(&back))
	assert.Same(t, lease, back)
	assert.Equal(t, io.Discard, lease.Value())
	assert.Zero(t, destroyed.Load())
	require.NoError(t, m.Close())
	require.NoError(t, m.Close())
	assert.EqualValues(t, 1, destroyed.Load())
	require.ErrorContains(t, newSubject(t, lispm.Config{}).Define("late", lease), "#<lease> has been destroyed")
}

func TestDestructorsRunInsideAnEndlessLoop(t *testing.T) {
	inEveryMode(t, lispm.Config{}, func(t *testing.T, m subject) {
		open, peak := 0, 0
		m.define("lease", func() *lispm.Object {
			open++
			peak = max(peak, open)
			return lispm.NewObject("lease", nil, func() { open-- })
		})
		m.eval("(let loop ((i 0) (held #f)) (when (< i 5000) (loop (+ i 1) (lease))))")
		assert.Less(t, peak, 500)

		ctx, cancel := context.WithCancel(t.Context())
		m.eval("(define (spin held) (spin #f))")
		_, err := m.Call(ctx, "spin", lispm.NewObject("stopper", nil, cancel))
		require.ErrorIs(t, err, context.Canceled)
		require.NoError(t, m.Close())
		assert.Zero(t, open)
	})
}

func TestOnlyADestructorMakesALoopCollect(t *testing.T) {
	m := newSubject(t, lispm.Config{})
	m.define("twice", func(n int) int { return 2 * n })
	m.eval("(define (spin n) (when (> n 0) (spin (- n 1))))")
	collections := func() int64 {
		require.NoError(t, m.Collect())
		before := m.Stats().Collections
		m.eval("(spin 20000000)")
		return m.Stats().Collections - before
	}
	assert.Zero(t, collections())
	lease, _ := counted()
	m.define("lease", lease)
	assert.Greater(t, collections(), int64(10))
	m.eval("(define kept (iota 50000))")
	assert.LessOrEqual(t, collections(), int64(2), "the wait grows with the heap")
}

func TestAnArgumentLivesAsLongAsItsHostFunctionRuns(t *testing.T) {
	m := newSubject(t, lispm.Config{})
	lease, destroyed := counted()
	m.define("lease", func() *lispm.Object { return lease })
	m.define("use", func(io.Writer) (int32, error) { err := m.Collect(); return destroyed.Load(), err })
	m.gives("(use (lease))", "0")
	assert.EqualValues(t, 1, destroyed.Load())
}

func TestAnObjectThatALimitKeepsFromLispIsDestroyed(t *testing.T) {
	m := newSubject(t, lispm.Config{})
	result, resultDestroyed := counted()
	argument, argumentDestroyed := counted()
	ctx, cancel := context.WithCancel(t.Context())
	m.define("lease", func() *lispm.Object { cancel(); return result })
	_, err := m.Eval(ctx, "(lease)")
	require.ErrorIs(t, err, context.Canceled)
	_, err = m.Call(ctx, "list", argument)
	require.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, []int32{1, 1}, []int32{resultDestroyed.Load(), argumentDestroyed.Load()})
}

func TestTheLastCloneDestroysASharedObject(t *testing.T) {
	m := newSubject(t, lispm.Config{})
	lease, destroyed := counted()
	m.define("lease", lease)
	last := m.clone()
	var closing sync.WaitGroup
	for range 8 {
		clone := m.clone()
		closing.Go(func() { assert.NoError(t, clone.Close()) })
	}
	require.NoError(t, m.Close())
	closing.Wait()
	assert.Zero(t, destroyed.Load())
	last.eval("(set! lease #f) (collect-garbage)")
	assert.EqualValues(t, 1, destroyed.Load())
}

func TestUnrulyDestructors(t *testing.T) {
	var stderr strings.Builder
	m := newSubject(t, lispm.Config{Stderr: &stderr})
	var errs []error
	meddler := func() *lispm.Object {
		return lispm.NewObject("meddler", nil, func() {
			_, evalErr := m.Eval(t.Context(), "1")
			_, cloneErr := m.Clone()
			errs = append(errs, evalErr, cloneErr, m.Close())
			panic("boom")
		})
	}
	m.define("meddler", meddler)
	m.gives("(begin (meddler) (meddler) (collect-garbage) 'sound)", "sound")
	require.Len(t, errs, 6)
	for _, err := range errs {
		require.ErrorIs(t, err, lispm.ErrBusy)
	}
	assert.Equal(t, 2, strings.Count(stderr.String(), "the destructor of #<meddler> panicked: boom"))

	var inner *lispm.Machine
	m.define("x", lispm.NewObject("cloner", nil, func() { inner, _ = m.Clone() }))
	m.eval("(set! x #f)")
	m.clone().gives("x", "#f")
	require.NoError(t, inner.Close())
}

func TestADroppedMachineIsFreed(t *testing.T) {
	destroyed := func() *atomic.Int32 {
		m, err := lispm.New(lispm.Config{})
		require.NoError(t, err)
		lease, destroyed := counted()
		require.NoError(t, m.Define("lease", lease))
		require.NoError(t, m.Define("self", func() error { return m.Collect() }))
		_, err = m.Eval(t.Context(), "(make-vector 100000)")
		require.NoError(t, err)
		return destroyed
	}()
	afterGoCollects(t, func() bool { return destroyed.Load() == 1 })
}
