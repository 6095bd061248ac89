package robustness

import (
	"context"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/lispm/internal/vm"
)

const dive = `(define (dive n thunk) (if (= n 0) (thunk) (+ 1 (dive (- n 1) thunk))))`

func newUnboundedMachine(t *testing.T, config machine.Config) *machine.Machine {
	config.Depths = machine.Depths{}
	m := newMachine(t, config, 0)
	t.Cleanup(m.Close)
	written(t, m, dive)
	return m
}

// apply calls the value of a form with builtins as its arguments.
func apply(t *testing.T, m *machine.Machine, form string, builtins ...gc.Value) (gc.Value, *machine.Failure) {
	procedure, failure := evaluate(m, form)
	require.Nil(t, failure)
	pin := m.Pin(procedure)
	defer m.Unpin(pin)
	return m.Run(func() gc.Value { return m.TailCall(m.Pinned(pin), builtins...) })
}

// callBack calls a thunk under a context of its own, and gives its value or #f.
var callBack = machine.NewPrimitive(machine.Nested, "call-back thunk", "", func(m *machine.Machine, args []gc.Value) gc.Value {
	thunk, outer := m.Pin(args[0]), m.Allowance.Context
	defer m.Unpin(thunk)
	m.Allowance.Context = outer.(withInner).inner(m)
	v, failure := m.Run(func() gc.Value { return m.TailCall(m.Pinned(thunk)) })
	if m.Allowance.Context = outer; failure != nil {
		return gc.False
	}
	return v
})

// withInner is a context that makes one for each callBack.
type withInner struct {
	context.Context
	inner func(*machine.Machine) context.Context
}

// progress is what the machine does without taking steps.
type progress struct{ scanned, depth int }

// watchful is a context that notes the most that is done between two looks at it.
type watchful struct {
	context.Context
	m          *machine.Machine
	last, most progress
}

func (c *watchful) Err() error {
	now := progress{c.m.Stats().Scanned, c.m.Depth}
	c.most = progress{max(c.most.scanned, now.scanned-c.last.scanned), max(c.most.depth, c.last.depth-now.depth)}
	c.last = now
	return nil
}

func TestTheContextIsSeenBetweenBoundedStretchesOfWork(t *testing.T) {
	const mostScanned, mostFrames = 700_000, 2 * layout.PollDepth
	for name, form := range map[string]string{
		"garbage under a deep stack": `(dive 600000 (lambda () (length (make-list 50000 0))))`,
		"a deep stack in full":       `(dive 600000 collect-garbage)`,
		"an escape":                  `(guard (e (#t e)) (dive 600000 (lambda () (raise 0))))`,
		"returns to heap frames":     `(dive 200000 (lambda () (call/cc (lambda (k) 0))))`,
		"a fill with a young object": `(let ((v (make-vector 2000000 0))) (collect-garbage) (vector-fill! v (list 1)) (make-list 50000 0) (car (vector-ref v 9)))`,
		"a list of a young object":   `(let ((all (make-list 1000000 (list 1)))) (collect-garbage) (caar all))`,
		"many arguments":             `(apply (lambda all (collect-garbage) (length all)) (make-list 1000000 (list 1)))`,
		"many symbols":               `(let ((all (list-tabulate 300000 (lambda (i) (string->symbol (number->string i)))))) (collect-garbage) (length all))`,
	} {
		t.Run(name, func(t *testing.T) {
			onEachEngine(t, func(t *testing.T, config machine.Config) {
				m := newUnboundedMachine(t, config)
				c := &watchful{Context: context.Background(), m: m}
				m.Allowance.Context = c
				written(t, m, form)
				require.NoError(t, c.Err())
				assert.Less(t, c.most.scanned, mostScanned)
				assert.Less(t, c.most.depth, mostFrames)
			})
		})
	}
}

// impatient is a context that ends when the collector has scanned so much.
type impatient struct {
	context.Context
	m     *machine.Machine
	until int
}

func (c impatient) Err() error {
	if c.m.Stats().Scanned > c.until {
		return context.DeadlineExceeded
	}
	return nil
}

func TestShortCallsFinishALongCollection(t *testing.T) {
	const patience, slack = 50_000, 200_000 // in words
	onEachEngine(t, func(t *testing.T, config machine.Config) {
		m := newMachine(t, config, 0)
		defer m.Close()
		written(t, m, `(begin
			(define all (list-tabulate 300000 (lambda (i) (vector i (number->string i)))))
			(define ids (make-hash-table eq?))
			(collect-garbage)
			(define kept (filter (lambda (v) (= 0 (remainder (vector-ref v 0) 3))) all))
			(for-each (lambda (v) (hash-table-set! ids v (vector-ref v 0))) (take kept 1000))
			(set! all #f))`)
		form, calls, before := `(collect-garbage)`, 0, m.Stats()
		for ; ; calls++ {
			start := m.Stats().Scanned
			m.Allowance.Context = impatient{context.Background(), m, start + patience}
			_, failure := evaluate(m, form)
			require.Less(t, m.Stats().Scanned-start, patience+slack+2<<20/gc.WordBytes)
			if form = `1`; failure == nil {
				break
			}
			require.Equal(t, machine.LimitTime, failure.Kind)
			require.Less(t, calls, 200)
		}
		m.Allowance.Context = context.Background()
		assert.Greater(t, calls, 10)
		assert.Greater(t, m.Stats().Copied-before.Copied, 1<<20, "it compacted")
		requireAtRest(t, m, "the collection")
		assert.Equal(t, "(#t 999)", written(t, m, `(list
			(every (lambda (v) (= (vector-ref v 0) (string->number (vector-ref v 1)))) kept)
			(hash-table-ref ids (list-ref kept 333)))`))
	})
}

func TestShortCallsFinishACollectionThatLeavesNoRoom(t *testing.T) {
	onEachEngine(t, func(t *testing.T, config machine.Config) {
		m := newMachine(t, config, 8<<20)
		defer m.Close()
		_, failure := evaluate(m, `(begin (define all '()) (let loop () (set! all (cons (make-vector 20) all)) (loop)))`)
		require.Equal(t, machine.LimitMemory, failure.Kind)
		m.RequestFull()
		calls := 0
		for ; failure != nil; calls++ {
			m.Allowance.Context, m.Allowance.StepsUsed = impatient{context.Background(), m, m.Stats().Scanned + 50_000}, 0
			_, failure = evaluate(m, `(set! all #f)`)
			require.Less(t, calls, 200)
		}
		assert.Greater(t, calls, 10)
	})
}

// Every kind of table is longer than a call's patience, and the host pins a value between any two calls.
func TestShortCallsGetThroughLongTables(t *testing.T) {
	const patience = 30_000
	onEachEngine(t, func(t *testing.T, config machine.Config) {
		m := newUnboundedMachine(t, config)
		written(t, m, `(begin
			(define (name i) (string->symbol (number->string i)))
			(define (third all) (if (and (pair? all) (pair? (cdr all)) (pair? (cddr all))) (cons (car all) (third (cdddr all))) '()))
			(define names (list-tabulate 60000 name))
			(define ports (list-tabulate 9000 (lambda (i) (open-input-string (number->string i)))))
			(define code (list-tabulate 3000 (lambda (i) (eval (list 'lambda '() (list 'quote (list i)))))))
			(collect-garbage)
			(set! names (third names)) (set! ports (third ports)) (set! code (third code)))`)
		var pins []gc.Pin
		var most int
		m.Allowance.Context = withInner{context.Background(), func(m *machine.Machine) context.Context {
			pins = append(pins, m.Pin(m.String(fmt.Sprint(len(pins)))))
			if len(pins) > 1 {
				pins[len(pins)-2] = repin(m, pins[len(pins)-2])
			}
			return impatient{context.Background(), m, m.Stats().Scanned + patience}
		}}
		before := m.Stats()
		retry := machine.NewPrimitive(machine.Nested, "retry first then", "", func(m *machine.Machine, args []gc.Value) gc.Value {
			then := m.Pin(args[1])
			for thunk := args[0]; len(pins) < 500; thunk = m.Pinned(then) {
				start := m.Stats().Scanned
				v := machine.PrimitiveOf(callBack).Fn(m, []gc.Value{thunk})
				if most = max(most, m.Stats().Scanned-start); v != gc.False {
					return v
				}
			}
			return gc.Fixnum(-1)
		})
		v, failure := apply(t, m, `(lambda (retry) (dive 50000 (lambda () (make-list 50000 0) (retry collect-garbage (lambda () 7)))))`, retry)
		require.Nil(t, failure)
		assert.Equal(t, "50007", brief(m, v))
		assert.Greater(t, len(pins), 20)
		assert.Less(t, most, patience+600_000)
		assert.Greater(t, m.Stats().Copied-before.Copied, 512<<10, "it compacted")
		requireAtRest(t, m, "the collection")
		for i, pin := range pins {
			assert.Equal(t, fmt.Sprint(i), m.Pinned(pin).Text())
		}
		assert.Equal(t, "(#t 8997 (2997))", written(t, m, `(list
			(every (lambda (s i) (eq? s (name i))) names (iota 20000 0 3)) (read (last ports)) ((last code)))`))
	})
}

func repin(m *machine.Machine, old gc.Pin) gc.Pin {
	defer m.Unpin(old)
	return m.Pin(m.Pinned(old))
}

// endsAtLook is a context that ends when it has been looked at so often.
type endsAtLook struct {
	context.Context
	left int
}

func (c *endsAtLook) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

// The thunk is stopped with frames on the stack and in the heap, under extents and coroutines, and at each place in between.
func TestADeepCallbackIsCancelledAnywhere(t *testing.T) {
	const program = `(lambda (call-back)
		(define p (make-parameter 1))
		(define (wind n thunk) (if (= n 0) (thunk) (dynamic-wind list (lambda () (wind (- n 1) thunk)) list)))
		(define (deep)
		  (parameterize ((p 2))
		    (dive 70000 (lambda () (resume (make-coroutine (lambda () (wind 17000 (lambda () (dive 40000 (lambda () (call/cc (lambda (k) 0)))))))))))))
		(let* ((inner #f) (outer (dive 100 (lambda () (set! inner (call-back deep)) (p)))))
		  (list outer (if (memv inner '(#f 110000)) 'fine inner))))`
	onEachEngine(t, func(t *testing.T, config machine.Config) {
		m := newUnboundedMachine(t, config)
		for looks, c := 0, (&endsAtLook{left: -1}); c.left < 0; looks += 5 {
			c = &endsAtLook{context.Background(), looks}
			m.Allowance.Context = withInner{context.Background(), func(*machine.Machine) context.Context { return c }}
			v, failure := apply(t, m, program, callBack)
			require.Nil(t, failure)
			require.Equal(t, "(101 fine)", brief(m, v), "after %d looks", looks)
		}
		m.CollectAll()
		requireAtRest(t, m, "the callbacks")
	})
}

func TestACancelledRunLeavesItsRemainsToTheNext(t *testing.T) {
	const depth = 10 * layout.PollDepth
	m := newUnboundedMachine(t, configFor(vm.New))
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	stop := machine.NewPrimitive(machine.Plain, "stop", "", func(m *machine.Machine, _ []gc.Value) gc.Value {
		cancel()
		m.Poll()
		return gc.False
	})
	m.Allowance.Context = ctx
	_, failure := apply(t, m, fmt.Sprintf(`(lambda (stop) (dive %d stop))`, depth), stop)
	require.Equal(t, machine.Cancelled, failure.Kind)
	assert.Zero(t, m.LiveDepth())
	assert.Len(t, failure.Trace.Frames, machine.TraceEnd)
	assert.Equal(t, depth+1-machine.TraceEnd, failure.Trace.Omitted)
	for last := depth + 1; m.Depth > 0; {
		require.Less(t, m.Depth, last)
		require.GreaterOrEqual(t, m.Depth, last-layout.PollDepth)
		last = m.Depth
		_, failure = evaluate(m, `1`)
		require.Equal(t, machine.Cancelled, failure.Kind)
	}
	m.Allowance.Context = context.Background()
	assert.Equal(t, "3", written(t, m, `(dive 3 (lambda () 0))`))
	requireAtRest(t, m, "the remains")
}
