package differential

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shadowlisp/shadowlisp/lispm"
)

// These programs aim at native code: loops that get hot, and then meet other types,
// overflow, doubles at the edges of the immediate range, redefinition and limits.
// The VM is their reference, down to the size of the stack and the place where steps run out.

var numberFamilies = [][]string{
	{"0", "1", "2", "3", "7", "-1", "-5", "100", "40000", "1000003"},
	{"2305843009213693951", "-2305843009213693952", "2305843009213693900", "1518500250", "9007199254740993", "-1073741824", "1", "-1"},
	{"0.5", "1.0", "-2.25", "0.0", "-0.0", "3.0", "1e10"},
	{"5.877471754111438e-39", "5.8e-39", "6.805647338418769e38", "6.8e38", "1e-300", "1e300", "+inf.0", "+nan.0", "0.5", "2.0"},
	{"1/2", "100000000000000000000", "2", "1.5"},
}

// hotProgram writes one program. Each expression is meant to be a number, and now and then is not.
type hotProgram struct {
	*rand.Rand
	family []string
	// helpers holds the number of parameters of each procedure that has been defined.
	helpers []int
	names   int
}

func (p *hotProgram) oneOf(choices ...string) string { return choices[p.IntN(len(choices))] }

func (p *hotProgram) number() string {
	if p.IntN(12) == 0 {
		return p.oneOf(numberFamilies[p.IntN(len(numberFamilies))]...)
	}
	return p.oneOf(p.family...)
}

func (p *hotProgram) fresh() string {
	p.names++
	return fmt.Sprint("v", p.names)
}

// fill replaces each E in a pattern with an expression and each T with a test. X and Y are new variables, in scope where F stands.
func (p *hotProgram) fill(pattern string, scope []string, depth int) string {
	var text strings.Builder
	x, y := p.fresh(), p.fresh()
	for _, r := range pattern {
		switch r {
		case 'E':
			text.WriteString(p.expression(scope, depth-1))
		case 'F':
			text.WriteString(p.expression(append(scope[:len(scope):len(scope)], x, y, x, y), depth-1))
		case 'T':
			text.WriteString(p.fill(p.oneOf(testPatterns...), scope, depth-1))
		case 'X':
			text.WriteString(x)
		case 'Y':
			text.WriteString(y)
		default:
			text.WriteRune(r)
		}
	}
	return text.String()
}

var testPatterns = []string{
	"(< E E)", "(> E E)", "(= E E)", "(<= E E)", "(not (>= E E))", "(zero? E)", "(eqv? E E)", "(equal? E E)", "(exact? E)", "(integer? E)",
	"(and (< E E) (exact-integer? E))", "(or (negative? E) (pair? kept))", "(point? (if (< E E) (make-point E E) E))", "(small? E)",
}

var numberPatterns = []string{
	"(+ E E)", "(+ E E)", "(- E E)", "(- E E)", "(tame (* E E))", "(+ E E E)", "(- E)", "(abs E)", "(tame (/ E (if T 2.0 4)))", "(inexact E)", "(sqrt (abs E))", "(max E E)",
	"(if T E E)", "(if T E E)", "(cond (T E) (T E) (else E))", "(let ((X E) (Y E)) F)", "(let ((X E) (Y E)) (set! X F) F)",
	"(let ((X E) (Y E)) (if (and (exact-integer? X) (exact-integer? Y)) (+ (quotient X 7) (modulo Y 16) (remainder X 1000003) (bitwise-and X Y) (arithmetic-shift Y -3)) F))",
	"(let loop ((X E) (Y E) (n 3)) (if (= n 0) F (loop F X (- n 1))))",
	"(do ((X 0 (+ X 1)) (Y E F)) ((= X 2) Y))",
	"(let a ((X E) (Y 2)) (define (b X Y) (if (> Y 0) (a F (- Y 1)) X)) (if T (b X Y) (b F Y)))",
	"(let recur ((X 2) (Y E)) (if (= X 0) F (+ Y (recur (- X 1) F))))",
	"((lambda (X Y) F) E E)", "((choose (lambda (X Y) F) +) E E)", "(let ((f (let ((Y E)) (lambda (X) F)))) (+ (f E) (f E)))",
	"(car (cons E E))", "(cadr (list E E E))", "(vector-ref (vector E E) (if T 0 1))", "(point-y (make-point E E))", "((choose point-x point-y) (make-point E E))",
	"(begin (vector-set! table (if T 0 3) E) (vector-ref table 3))", "(begin (set-point-x! origin E) (point-x origin))", "(begin (set! total (tame (+ total E))) total)",
	"(begin (set! kept (if (< (length kept) 40) (cons (list E) kept) '())) (length kept))",
	"(apply + (map (lambda (X) (let ((Y E)) F)) (list E E)))", "(cdr (assq (if T 'a 'b) (reverse (append (list (cons 'a E)) (list (cons 'b E))))))",
	"(call-with-values (lambda () (values E E)) (lambda (X Y) F))", "(let-values (((X Y) (values E E))) F)", "(sum E E E E E E)", "(pick E)", "(pick E E)",
	"(call/cc (lambda (k) (+ E (if T (k E) E))))", "(guard (e ((number? e) e)) (+ E (if T (raise E) E)))", "(parameterize ((scale E)) (+ (scale) E))", "(scale)",
	"(resume stream E)", "(begin (hash-table-set! counts (if T 'a 5) E) (hash-table-ref/default counts 5 E))", "(call-depth)",
	"(case E ((0 7 -5) E) ((1 #\\a a) 2) ((2 3 40000) E) ((100 -1 0 0.5) 5) (else E))", "(case (if T 'g 'b) ((a b c) E) ((d e f) 1) ((g h) E) (else 0))",
	"(min E E)", "(floor E)", "(round (abs E))", "((choose * -) (tame E) 2)", "(if ((choose < >=) E E) 1 2)", "(cadr ((choose list list) E E))",
	"(let ((in (open-input-string \"aλ\")) (out (open-output-string))) (write-char (read-char in) out) (+ E (char->integer (peek-char in))))",
}

func (p *hotProgram) expression(scope []string, depth int) string {
	switch choice := p.IntN(20); {
	case choice == 0 || depth <= 0 && choice < 6:
		return p.number()
	case depth <= 0 || choice < 4:
		return p.oneOf(scope...)
	case choice < 8 && len(p.helpers) > 0:
		i := p.IntN(len(p.helpers))
		return p.fill(fmt.Sprintf("(h%d%s)", i, strings.Repeat(" E", p.helpers[i])), scope, depth)
	case choice < 12:
		return p.fill(p.oneOf(numberPatterns[:17]...), scope, depth)
	}
	return p.fill(p.oneOf(numberPatterns...), scope, depth)
}

const hotPrelude = `(define-record-type point (make-point x y) point? (x point-x set-point-x!) (y point-y))
(define table (make-vector 4 1)) (define origin (make-point 0 0)) (define kept '()) (define total 0) (define turn 0)
(define scale (make-parameter 1)) (define counts (make-hash-table))
(define (small? x) (< -100 x 100))
(define (tame x) (if (and (exact? x) (not (and (exact-integer? x) (< (abs x) 1000000000000000000000000)))) 3 x))
(define (choose f g) (set! turn (+ turn 1)) (if (= 0 (remainder turn 5)) g f))
(define (sum . all) (apply + all))
(define pick (case-lambda ((a) a) ((a . more) (car more))))
(define stream (make-coroutine (lambda (x) (let next ((last x) (x x)) (next x (+ 0 (yield last)))))))`

func (p *hotProgram) helper(parameters int) string {
	scope := []string{"a", "b", "c", "d", "e", "f"}[:parameters]
	return fmt.Sprintf("(lambda (%s)\n  %s)", strings.Join(scope, " "), p.expression(scope, 1+p.IntN(3)))
}

// event returns something that happens once, in the middle of a loop.
func (p *hotProgram) event() string {
	switch i := p.IntN(len(p.helpers)); p.IntN(8) {
	case 0, 1:
		known := p.helpers
		p.helpers = known[:i]
		defer func() { p.helpers = known }()
		return fmt.Sprintf("(set! h%d %s)", i, p.helper(known[i]))
	case 2:
		return p.oneOf("(eval '(define (abs x) 1))", "(eval '(define (max a b) b))", "(set! point-y point-x)", "(eval '(define (zero? x) (list x)))")
	case 3:
		return "(make-list 3000 0)" // which makes a collection due
	case 4:
		return p.oneOf("(vector-set! table 3 'odd)", "(set! total 0.5)", "(set! origin 7)", "(set-recursion-limits! :call-depth 4)")
	}
	p.family = numberFamilies[p.IntN(len(numberFamilies))]
	return "(set! seed " + p.number() + ")"
}

func hotForms(seed uint64) []string {
	p := &hotProgram{Rand: rand.New(rand.NewPCG(seed, 13))}
	p.family = numberFamilies[max(p.IntN(len(numberFamilies)+2)-2, 0)]
	forms := []string{hotPrelude, "(define seed " + p.number() + ")"}
	for i := range 1 + p.IntN(4) {
		parameters := 1 + p.IntN(6)
		forms = append(forms, fmt.Sprintf("(define h%d %s)", i, p.helper(parameters)))
		p.helpers = append(p.helpers, parameters)
	}
	scope := []string{"i", "x", "y", "x", "y", "seed"}
	forms = append(forms, fmt.Sprintf("(define (run i x y)\n  (cond ((= i 40) (list x y))\n  (else (when (= i %d) %s)\n  (when (= i %d) %s)\n  (run (+ i 1)\n  (tame %s)\n  (tame %s)))))",
		p.IntN(60), p.event(), p.IntN(60), p.event(), p.expression(scope, 3), p.expression(scope, 2)))
	for range 3 {
		forms = append(forms, fmt.Sprintf("(list (run 0 %s %s) total table (length kept))", p.number(), p.number()))
		p.family = numberFamilies[p.IntN(len(numberFamilies))]
	}
	return forms
}

// transcript runs the forms, and tells all that the VM and native code must agree on.
func transcript(t *testing.T, config lispm.Config, forms []string) (text string, last lispm.Stats) {
	m, err := lispm.New(config)
	require.NoError(t, err)
	defer m.Close()
	line := 1
	for _, form := range forms {
		v, err := m.EvalSource(context.Background(), lispm.Source{Name: "hot.scm", Text: form, Line: line, Interactive: true})
		line += strings.Count(form, "\n") + 1
		if raised, failed := errors.AsType[*lispm.Error](err); failed {
			text += raised.Report() + fmt.Sprintln(framePlaces(raised))
		} else {
			require.NoError(t, err)
			text += v.String() + "\n"
		}
		last = m.Stats()
		text += fmt.Sprintln("steps", last.Steps, "tail calls", last.TailCalls, "peaks", last.PeakDepth, last.PeakStackBytes, last.PeakShadowEntries)
	}
	return text, last
}

func TestHotProgramsAgreeWithTheVM(t *testing.T) {
	var compiled, discarded int64
	for seed := *firstSeed; seed < *firstSeed+uint64(*programs); seed++ {
		forms := hotForms(seed)
		config := lispm.Config{Engine: lispm.EngineVM, Trusted: true, Debug: seed%7 == 0, EagerGC: seed%16 == 0, Limits: lispm.Limits{Steps: 20_000}}
		if seed%4 == 1 {
			config.Limits.Steps = 100 + int64(seed*37%1500)
		}
		want, _ := transcript(t, config, forms)
		require.NotContains(t, want, "bad syntax", "seed %d", seed)
		require.NotContains(t, want, "internal error", "seed %d", seed)
		for _, config.HotCalls = range []int{1, 2 + int(seed%30)} {
			config.Engine = lispm.EngineNative
			got, stats := transcript(t, config, forms)
			require.Equal(t, want, got, "seed %d, compiled at call %d:\n%s", seed, config.HotCalls, strings.Join(forms[1:], "\n"))
			compiled, discarded = compiled+stats.NativeCompiled, discarded+stats.NativeDiscarded
		}
	}
	if runsNatively(t) {
		require.Greater(t, compiled, int64(*programs))
		require.Greater(t, discarded, int64(*programs/4))
	}
}

// runsNatively reports whether this system has native code.
func runsNatively(t *testing.T) bool {
	_, stats := transcript(t, lispm.Config{Engine: lispm.EngineNative, HotCalls: 1}, []string{"(+ 1 2)"})
	return stats.NativeCompiled > 0
}
