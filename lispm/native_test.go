package lispm_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"regexp"
	"runtime"
	"runtime/pprof"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shadowlisp/shadowlisp/lispm"
)

const hotFib = `(define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2))))) (fib 20)`

// nativeMachine runs a program that is to get hot, and skips the test where there is no native code.
func nativeMachine(t *testing.T, config lispm.Config, text string) *lispm.Machine {
	config.Engine = lispm.EngineNative
	m, err := lispm.New(config)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, m.Close()) })
	valueIn(t, m, text)
	if reason := m.Stats().NativeReason; strings.Contains(reason, "no native code") || strings.Contains(reason, "refuses") {
		t.Skip(reason)
	}
	return m
}

func valueIn(t *testing.T, m *lispm.Machine, text string) string {
	t.Helper()
	v, err := m.Eval(t.Context(), text)
	require.NoError(t, err)
	return v.String()
}

func TestOnlyHotCodeIsCompiled(t *testing.T) {
	m := nativeMachine(t, lispm.Config{}, `(define (twice x) (* 2 x)) (map twice '(1 2 3)) (do ((i 0 (+ i 1))) ((= i 100)))`)
	assert.Zero(t, m.Stats().NativeCompiled)
	valueIn(t, m, `(do ((i 0 (+ i 1))) ((= i 100000)))`)
	assert.EqualValues(t, 1, m.Stats().NativeCompiled, "a loop is compiled as it runs")
	valueIn(t, m, hotFib)
	assert.EqualValues(t, 2, m.Stats().NativeCompiled)
	assert.Zero(t, m.Stats().NativeDiscarded)
}

func TestCodeSettlesAfterItsTypesChange(t *testing.T) {
	m := nativeMachine(t, lispm.Config{}, `(define (sum x) (do ((i 0 (+ i 1)) (s x (+ s x))) ((= i 20000) s)))
		(define (all) (map sum '(1 0.5 1/2 2305843009213693951))) (all) (all)`)
	before := m.Stats()
	assert.Positive(t, before.NativeDiscarded)
	assert.Equal(t, "(20001 10000.5 20001/2 46119166027283092713951)", valueIn(t, m, `(all)`))
	assert.Equal(t, before.NativeDiscarded, m.Stats().NativeDiscarded)
}

func TestAProcedureThatIsTooLargeStaysBytecode(t *testing.T) {
	m := nativeMachine(t, lispm.Config{HotCalls: 1}, `(define (huge x) `+strings.Repeat("(set! x (+ x 1))", 6000)+` x)`)
	assert.Equal(t, "6001", valueIn(t, m, `(huge 1)`))
	assert.Equal(t, "huge: it is too large", m.Stats().NativeReason)
}

// longCase has an arm for each multiple of 3 below 600, and one for a symbol.
func longCase() string {
	text := `(define (arm x) (case x`
	for i := range 200 {
		text += fmt.Sprintf(" ((%d) (list (+ x %d) (* x x)))", 3*(i*7%200), i)
	}
	return text + ` ((other) '(0)) (else '(-1))))`
}

func TestALongCaseIsCompiledAndFindsEachArm(t *testing.T) {
	const all = `(map (lambda (x) (car (arm x))) (cons* 'other "none" (iota 610 -5)))`
	m := nativeMachine(t, lispm.Config{HotCalls: 1}, longCase())
	bytecode := newSubject(t, lispm.Config{Engine: lispm.EngineVM})
	bytecode.eval(longCase())
	assert.Equal(t, bytecode.eval(all).String(), valueIn(t, m, all))
	assert.Zero(t, m.Stats().NativeDeclined)
}

// endsInCompiler is a context that ends when the native compiler first looks at it.
type endsInCompiler struct {
	context.Context
	ended bool
}

func (c *endsInCompiler) Err() error {
	stack := make([]byte, 2048)
	if c.ended = c.ended || bytes.Contains(stack[:runtime.Stack(stack, false)], []byte("native/graph.")); c.ended {
		return context.Canceled
	}
	return nil
}

func TestCompilingALargeProcedureCanBeCancelled(t *testing.T) {
	const calls = `(do ((i 0 (+ i 1))) ((= i 100000)) (arm 0))`
	m := nativeMachine(t, lispm.Config{}, hotFib+longCase())
	_, err := m.Eval(&endsInCompiler{Context: t.Context()}, calls)
	require.ErrorIs(t, err, context.Canceled)
	before := m.Stats()
	assert.Equal(t, "arm: compiling it was cancelled", before.NativeReason)
	valueIn(t, m, calls)
	assert.Greater(t, m.Stats().NativeBytes-before.NativeBytes, int64(10_000), "it is compiled later")
}

func TestNativeCodeIsChargedAndFreed(t *testing.T) {
	m := nativeMachine(t, lispm.Config{}, `1`)
	require.NoError(t, m.Collect())
	before := m.Stats().HeldBytes
	valueIn(t, m, hotFib)
	require.NoError(t, m.Collect())
	assert.Greater(t, m.Stats().HeldBytes-before, int64(os.Getpagesize()))
	require.NoError(t, m.Undefine("fib"))
	require.NoError(t, m.Collect())
	assert.Zero(t, m.Stats().NativeBytes)
}

func TestClonesShareNativeCode(t *testing.T) {
	m := nativeMachine(t, lispm.Config{}, hotFib+`(define k #f) (define (deep n) (if (= n 0) (call/cc (lambda (c) (set! k c) 0)) (+ 1 (deep (- n 1))))) (deep 2000)`)
	var clones []*lispm.Machine
	for i := range 8 {
		clone, err := m.Clone(func(c *lispm.Config) { c.Engine = []lispm.Engine{lispm.EngineNative, lispm.EngineVM}[i%4/3] })
		require.NoError(t, err)
		clones = append(clones, clone)
	}
	require.NoError(t, m.Close())
	var group sync.WaitGroup
	for i, clone := range clones {
		group.Go(func() {
			defer clone.Close()
			var n int
			assert.NoError(t, clone.CallInto(t.Context(), &n, "fib", 22))
			assert.Equal(t, 17711, n)
			assert.NoError(t, clone.CallInto(t.Context(), &n, "k", i))
			assert.Equal(t, 2000+i, n)
			assert.Zero(t, clone.Stats().NativeCompiled)
			_, err := clone.Eval(t.Context(), `(define (fib n) n) (define (deep n) n)`) // which frees only this clone's share
			assert.NoError(t, err)
			assert.NoError(t, clone.CallInto(t.Context(), &n, "k", 1))
			assert.Equal(t, 2001, n)
		})
	}
	group.Wait()
}

func TestNoPageIsWritableAndExecutable(t *testing.T) {
	nativeMachine(t, lispm.Config{}, hotFib)
	maps, err := os.ReadFile("/proc/self/maps")
	if err != nil {
		t.Skip(err)
	}
	assert.NotRegexp(t, `(?m)^\S+ .wx`, string(maps))
}

func TestLargeConstantsStayOutOfTheCode(t *testing.T) {
	m := nativeMachine(t, lispm.Config{HotCalls: 1}, `1`)
	var listing bytes.Buffer
	const constant = 0x12345678
	source := lispm.Source{Name: "t.scm", Text: fmt.Sprintf("(define (f x)\n(list (+ x %d)\n(* x %[1]d) (remainder x %[1]d)))", constant)}
	require.NoError(t, m.DisassembleNative(t.Context(), source, &listing))
	assert.Regexp(t, `(?s)f \(t.scm:1:1\): \d+ bytes.* 2 \| \(list.* 3 \| \(\* x`, listing.String())
	assert.NotRegexp(t, regexp.MustCompile(fmt.Sprintf(`(0x|#)(%x|%x|%x)\b`, constant, constant<<2, constant<<2&0xffff)), listing.String())
}

// Go cannot preempt native code. So with one thread, each of these would wait for ever if a loop never left it.
func TestTheHostIsNotDisturbedByAnEndlessLoop(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	m := nativeMachine(t, lispm.Config{}, hotFib+`(define (spin x) (spin (* 1.0 x))) (define (recur) (fib 25) (recur))`)
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt)
	defer signal.Stop(signals)
	if pprof.StartCPUProfile(io.Discard) == nil {
		defer pprof.StopCPUProfile()
	}
	var grow func(int) int
	grow = func(n int) int {
		if n == 0 {
			return 0
		}
		return grow(n-1) + 1
	}
	for _, endless := range []string{"(spin 1.0)", "(recur)"} {
		ctx, cancel := context.WithCancel(t.Context())
		ended := make(chan error)
		go func() {
			grow(10_000) // so that collections shrink this goroutine's stack, and so move it
			_, err := m.Eval(ctx, endless)
			ended <- err
		}()
		for range 5 {
			time.Sleep(10 * time.Millisecond)
			runtime.GC()
			runtime.Stack(make([]byte, 1<<16), true)
		}
		if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(os.Interrupt) == nil {
			<-signals
		}
		cancel()
		assert.ErrorIs(t, <-ended, context.Canceled)
	}
}
