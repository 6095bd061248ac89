package limits

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shadowlisp/shadowlisp/lispm"
)

// How much room a hoarder leaves depends on the limit and on what it keeps.
func TestFullMachineCanBeToldToLetGo(t *testing.T) {
	onEachEngine(t, func(t *testing.T, engine lispm.Engine) {
		for _, item := range []string{"1", "(make-vector 100)", "(make-vector 5000)"} {
			for size := int64(2); size <= 12; size++ {
				m := trusted(t, engine, onlyMemory(size*mebibyte))
				_, err := m.run(lispm.Scheme, `(define all '()) (forever (set! all (cons `+item+` all)))`)
				requireLimit(t, lispm.LimitMemory, err)
				_, err = m.run(lispm.Scheme, `(set! all #f) (make-list 20000 0)`)
				assert.NoError(t, err, "after keeping %s in %d MiB", item, size)
			}
		}
	})
}

// Some of these forms meet a collection, and some a table of names that is due to grow.
func TestFullMachineTakesEverySmallForm(t *testing.T) {
	for name, hoarder := range map[string]string{
		"pairs":   `(define all '()) (forever (set! all (cons 1 all)))`,
		"symbols": `(define all '()) (do ((n 0 (+ n 1))) (#f) (set! all (cons (string->symbol (number->string n)) all)))`,
		"globals": `(do ((n 0 (+ n 1))) (#f) (eval (list 'define (string->symbol (number->string n)) n)))`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for limit := int64(2 * mebibyte); limit < 5*mebibyte; limit += 260 << 10 {
				m := trusted(t, lispm.EngineVM, onlyMemory(limit))
				m.meets(lispm.LimitMemory, hoarder)
				for i := range 100 {
					_, err := m.run(lispm.Scheme, fmt.Sprintf(`(define name%d (list 1 2))`, i))
					require.NoError(t, err, "form %d under %d bytes", i, limit)
				}
			}
		})
	}
}

const leak = `(define all '()) (define (keep) (set! all (cons (make-vector 100) all)) #f) (define (reset) (set! all (list)))`

// Each way in makes a step that keeps a little more, and meets no safe point after it has.
var smallSteps = map[string]func(m machine) func() error{
	"Call": func(m machine) func() error {
		return func() error { return m.CallInto(m.t.Context(), new(bool), "keep") }
	},
	"Eval": func(m machine) func() error {
		return func() error { _, err := m.Eval(m.t.Context(), `(keep)`); return err }
	},
	"Program.Run": func(m machine) func() error {
		program, err := m.Compile(m.t.Context(), lispm.Source{Text: `(keep)`})
		require.NoError(m.t, err)
		return func() error { return program.Run(m.t.Context(), m.Machine, new(bool)) }
	},
	"Define": func(m machine) func() error {
		return func() error {
			all, err := m.Call(m.t.Context(), "kept")
			if err != nil {
				return err
			}
			defer all.Release()
			return m.Define("all", []any{all, make([]int, 50)})
		}
	},
}

func TestLeakOverSmallCallsMeetsTheLimit(t *testing.T) {
	const limit = 2 * mebibyte
	for name, prepare := range smallSteps {
		t.Run(name, func(t *testing.T) {
			onEachEngine(t, func(t *testing.T, engine lispm.Engine) {
				m := trusted(t, engine, onlyMemory(limit))
				m.value(leak + `(define (kept) all)`)
				step := prepare(m)
				nextError := func() (err error) {
					for err == nil {
						err = step()
						require.Less(t, m.Stats().HeldBytes, int64(limit+mebibyte))
					}
					return err
				}
				requireLimit(t, lispm.LimitMemory, nextError())
				assert.Less(t, m.Stats().HeldBytes, int64(limit+128<<10))
				_, err := m.Call(t.Context(), "reset")
				require.NoError(t, err)
				for range 30 { // a host that pays no heed
					requireLimit(t, lispm.LimitMemory, nextError())
				}
				assert.Equal(t, "20000", m.value(`(reset) (length (make-list 20000))`))
				assert.NoError(t, step())
			})
		})
	}
}

// Each hoarder returns a step that keeps more, and what lets go of it all.
func TestOverdrawnMachineRecovers(t *testing.T) {
	for name, hoarder := range map[string]func(m machine) (step func() error, letGo func()){
		"released values": func(m machine) (func() error, func()) {
			var kept []lispm.Value
			return func() error {
					v, err := m.Call(t.Context(), "make-vector", 100)
					kept = append(kept, v)
					return err
				}, func() {
					for _, v := range kept {
						v.Release()
					}
				}
		},
		"closed coroutines": func(m machine) (func() error, func()) {
			var kept []*lispm.Coroutine
			waiter, err := m.Eval(t.Context(), `(import (lispm coroutine)) (lambda () (cons (make-vector 100) (yield)))`)
			require.NoError(t, err)
			return func() error {
					co, err := m.NewCoroutine(waiter)
					if err == nil {
						kept = append(kept, co)
						_, err = co.Resume(t.Context())
					}
					return err
				}, func() {
					for _, co := range kept {
						require.NoError(t, co.Close(t.Context()))
					}
				}
		},
		"an undefined name": func(m machine) (func() error, func()) {
			m.value(`(define keep (let ((all '())) (lambda () (set! all (cons (make-vector 100) all)))))`)
			return func() error { return m.CallInto(t.Context(), nil, "keep") }, func() { require.NoError(t, m.Undefine("keep")) }
		},
	} {
		m := trusted(t, lispm.EngineNative, onlyMemory(2*mebibyte))
		step, letGo := hoarder(m)
		for range 4000 {
			_ = step()
		}
		before := m.Stats().Collections
		for range 100 {
			requireLimit(t, lispm.LimitMemory, step())
		}
		assert.Equal(t, before, m.Stats().Collections, "%s: a refusal costs no collection", name)
		letGo()
		assert.NoError(t, m.CallInto(t.Context(), nil, "make-list", 20000), name)
	}
}

// The form is taken though the collection that it starts with is the one that finds the limit passed.
func TestFormMayLetGoBeforeAnyError(t *testing.T) {
	fill := func(most int) (m machine, calls int) {
		m = trusted(t, lispm.EngineVM, onlyMemory(2*mebibyte))
		m.value(leak)
		for calls < most && m.CallInto(t.Context(), nil, "keep") == nil {
			calls++
		}
		return m, calls
	}
	_, calls := fill(mebibyte)
	m, _ := fill(calls)
	assert.Equal(t, "20000", m.value(`(set! all #f) (length (make-list 20000))`))
}

func TestLeakOverUnheededFormsStops(t *testing.T) {
	const limit = 2 * mebibyte
	m := trusted(t, lispm.EngineVM, onlyMemory(limit))
	m.value(leak)
	for range 200 {
		_, _ = m.Eval(t.Context(), `(set! all (cons (make-vector 4000) all))`)
	}
	assert.Less(t, m.Stats().HeldBytes, int64(limit+mebibyte))
}

func TestLeakOverCallbacksMeetsTheLimit(t *testing.T) {
	const limit = 2 * mebibyte
	for name, text := range map[string]string{
		"in a child":   `(define child (make-interp)) (interp-eval child '(begin ` + leak + `)) (forever (interp-eval child '(keep)))`,
		"from a child": leak + `(define child (make-interp)) (interp-define! child 'f keep) (interp-eval child '(let loop () (f) (loop)))`,
		"from Go":      leak + `(forever (via-go keep))`,
	} {
		t.Run(name, func(t *testing.T) {
			onEachEngine(t, func(t *testing.T, engine lispm.Engine) {
				m := trusted(t, engine, lispm.Limits{Memory: limit, Steps: 1_000_000})
				require.NoError(t, m.Define("via-go", func(f func() error) error { return f() }))
				m.meets(lispm.LimitMemory, text)
				assert.Less(t, m.Stats().HeldBytes, int64(limit+mebibyte))
			})
		})
	}
}

// While a table grows, the budget is overdrawn by the storage that is about to die, and no more.
func TestGrownTableIsWithinTheLimit(t *testing.T) {
	for limit := int64(2 * mebibyte); limit < 8*mebibyte; limit += mebibyte / 2 {
		m := trusted(t, lispm.EngineNative, onlyMemory(limit))
		m.meets(lispm.LimitMemory, `(define table (make-hash-table)) (do ((n 0 (+ n 1))) (#f) (hash-table-set! table n n))`)
		require.NoError(t, m.Collect())
		assert.Less(t, m.Stats().LiveBytes, limit)
	}
}
