package compile

import (
	"cmp"
	"slices"
	"strings"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/ir"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/shadow"
)

// shape says how a builtin's arguments become an instruction's operands.
type shape uint8

const (
	function    shape = iota // the result, then the arguments
	fold                     // two arguments or more, combined from the left
	store                    // the arguments; there is no result
	constructor              // the count, the result, then the arguments
	predicate                // the arguments, then a jump
)

// recipe is how to compile a builtin inline.
type recipe struct {
	shape shape
	op    Op
	arity int
	// For a predicate: negated is the opposite test, unless op heeds IfTrue;
	// a unary one is given other, a value or a number, as its second operand.
	negated  Op
	swapped  bool
	other    gc.Value
	isNumber bool
	// modulo is the instruction for two arguments and :modulo.
	modulo Op
}

func comparison(op Op, swapped bool) recipe {
	return recipe{shape: predicate, op: op, negated: op + 1, arity: 2, swapped: swapped}
}

func comparedWith(op Op, swapped bool, other gc.Value) recipe {
	return recipe{shape: predicate, op: op, negated: op + 1, arity: 1, swapped: swapped, other: other}
}

func testOf(op Op, n int) recipe {
	return recipe{shape: predicate, op: op, negated: op, arity: 1, other: gc.Value(n), isNumber: true}
}

func testBetween(op Op) recipe { return recipe{shape: predicate, op: op, negated: op, arity: 2} }

func (r recipe) reversed() recipe {
	r.swapped = true
	return r
}

func classTest(classes ...gc.Class) recipe {
	mask := 0
	for _, class := range classes {
		mask |= 1 << class
	}
	return testOf(OpTestClass, mask)
}

// recipeFor finds a builtin by its Key.
func recipeFor(key string) (recipe, bool) {
	switch key {
	case "+":
		return recipe{shape: fold, op: OpAdd, modulo: OpAddModulo}, true
	case "-":
		return recipe{shape: fold, op: OpSubtract, modulo: OpSubtractModulo}, true
	case "*":
		return recipe{shape: fold, op: OpMultiply}, true
	case "classic +":
		return recipe{op: OpAddNatural, arity: 2, modulo: OpAddModulo}, true
	case "classic -":
		return recipe{op: OpSubtractNatural, arity: 2, modulo: OpSubtractModulo}, true
	case "list", "cons*":
		return recipe{shape: constructor, op: OpList}, true
	case "vector":
		return recipe{shape: constructor, op: OpVector}, true
	}
	if r, ok := recipes[key]; ok {
		return r, true
	}
	return pathRecipe(key)
}

// Inlined is the instruction that a call of a builtin compiles to, with the fewest arguments that it takes in line.
type Inlined struct {
	Op    Op
	Arity int
	// Other is the second operand of a test of one argument, or the path of OpPath. Swapped exchanges a test's operands.
	Other   gc.Value
	Swapped bool
}

// InlinedAs is for a builtin that has an instruction, and a result.
func InlinedAs(key string) Inlined {
	r, _ := recipeFor(key)
	return Inlined{r.op, cmp.Or(r.arity, 2), r.other, r.swapped}
}

var recipes = map[string]recipe{
	"/": {op: OpDivide, arity: 2}, "quotient": {op: OpQuotient, arity: 2}, "remainder": {op: OpRemainder, arity: 2},
	"modulo": {op: OpModulo, arity: 2}, "truncate-quotient": {op: OpQuotient, arity: 2},
	"truncate-remainder": {op: OpRemainder, arity: 2}, "floor-remainder": {op: OpModulo, arity: 2},
	"bitwise-and": {op: OpBitAnd, arity: 2}, "bitwise-ior": {op: OpBitOr, arity: 2}, "bitwise-xor": {op: OpBitXor, arity: 2},
	"arithmetic-shift": {op: OpShift, arity: 2}, "inexact": {op: OpInexact, arity: 1}, "exact->inexact": {op: OpInexact, arity: 1},
	"square": {op: OpMultiply, arity: 1}, "sqrt": {op: OpSqrt, arity: 1}, "abs": {op: OpAbs, arity: 1},

	"cons": {op: OpCons, arity: 2}, "car": {op: OpCar, arity: 1}, "cdr": {op: OpCdr, arity: 1},
	"cadr": {op: OpCadr, arity: 1}, "cddr": {op: OpCddr, arity: 1},
	"set-car!": {shape: store, op: OpSetCar, arity: 2}, "set-cdr!": {shape: store, op: OpSetCdr, arity: 2},
	"vector-ref": {op: OpVectorRef, arity: 2}, "vector-set!": {shape: store, op: OpVectorSet, arity: 3},
	"vector-length": {op: OpVectorLength, arity: 1}, "string-ref": {op: OpStringRef, arity: 2},
	"string-length": {op: OpStringLength, arity: 1}, "char->integer": {op: OpCharCode, arity: 1},
	"bytevector-u8-ref": {op: OpByteRef, arity: 2}, "bytevector-u8-set!": {shape: store, op: OpByteSet, arity: 3},
	"%field": {op: OpField, arity: 2},

	"eq?": comparison(OpIfEq, false), "=": comparison(OpIfEqual, false),
	"<": comparison(OpIfLess, false), ">": comparison(OpIfLess, true),
	"<=": comparison(OpIfAtMost, false), ">=": comparison(OpIfAtMost, true),
	"not": comparedWith(OpIfEq, false, gc.False), "null?": comparedWith(OpIfEq, false, gc.Nil),
	"eof-object?": comparedWith(OpIfEq, false, gc.EOF), "zero?": comparedWith(OpIfEqual, false, gc.Fixnum(0)),
	"negative?": comparedWith(OpIfLess, false, gc.Fixnum(0)), "positive?": comparedWith(OpIfLess, true, gc.Fixnum(0)),
	"pair?":   {shape: predicate, op: OpIfPair, negated: OpIfNotPair, arity: 1, isNumber: true},
	"symbol?": classTest(gc.ClassSymbol), "vector?": classTest(gc.ClassVector), "string?": classTest(gc.ClassString),
	"bytevector?": classTest(gc.ClassBytevector), "char?": classTest(gc.ClassChar), "exact-integer?": classTest(gc.ClassInteger),
	"number?": classTest(gc.ClassInteger, gc.ClassOtherNumber), "procedure?": classTest(gc.ClassProcedure),
	"integer?": testOf(OpTestClear, 0), "exact?": testOf(OpTestClear, 0),
	"odd?": testOf(OpTestMask, int(gc.Fixnum(1))), "even?": testOf(OpTestClear, int(gc.Fixnum(1))),
	"eqv?": testBetween(OpTestEqv), "equal?": testBetween(OpTestEqv), "char=?": testBetween(OpTestChar),
	"char<?": testBetween(OpTestCharLess), "char>?": testBetween(OpTestCharLess).reversed(),
	"char<=?": testBetween(OpTestCharAtMost), "char>=?": testBetween(OpTestCharAtMost).reversed(),
}

// pathRecipe handles caar to cddddr.
func pathRecipe(key string) (recipe, bool) {
	if len(key) < 4 || len(key) > 6 || key[0] != 'c' || key[len(key)-1] != 'r' || strings.Trim(key[1:len(key)-1], "ad") != "" {
		return recipe{}, false
	}
	path := 1
	for _, step := range key[1 : len(key)-1] {
		if path <<= 1; step == 'd' {
			path |= 1
		}
	}
	return recipe{op: OpPath, arity: 1, other: gc.Value(path), isNumber: true}, true
}

// maxConstructed is the most arguments of an inlined list, vector or sum. With
// more, the builtin would pay a step, and the engines' counts would differ.
const maxConstructed = machine.FreeItems

// plan is a call that can be compiled inline.
type plan struct {
	recipe
	builtin gc.Value
	// watched is the global that the builtin is the value of, if a program may redefine it.
	watched shadow.Global
	// wraps says that the call has two arguments and :modulo.
	wraps bool
}

func (g *generator) plan(n *ir.Call) (p plan, ok bool) {
	p.builtin, p.watched = g.knownValue(n.Operator)
	if !p.builtin.IsPrimitive() {
		return p, false
	}
	if p.recipe, ok = recipeFor(machine.PrimitiveOf(p.builtin).Key); !ok {
		return p, false
	}
	count := len(n.Operands)
	if entry := machine.PrimitiveOf(p.builtin); count < entry.Min || count > entry.Max { // an alias, such as fx+, may take fewer
		return p, false
	}
	if count == 3 && p.modulo != 0 && g.isModuloKeyword(n.Operands[2]) {
		p.shape, p.op, p.wraps = function, p.modulo, true
		return p, true
	}
	if count == 1 && p.op == OpSubtract {
		p.recipe = recipe{op: OpNegate, arity: 1}
	}
	switch p.shape {
	case fold:
		return p, count >= 2 && count <= maxConstructed && g.mayFold(n.Operands)
	case constructor:
		return p, count >= 1 && count <= maxConstructed
	}
	return p, count == p.arity
}

// knownValue returns what a node is sure to evaluate to until watched changes, or gc.Unbound.
func (g *generator) knownValue(node ir.Node) (value gc.Value, watched shadow.Global) {
	t := &g.m.Table
	switch n := node.(type) {
	case *ir.Const:
		return n.Value, 0
	case *ir.Global:
		if t.Has(n.Global, shadow.Builtin) {
			return t.Value(n.Global), 0
		}
		if !t.Has(n.Global, shadow.Assigned) {
			return t.Value(n.Global), n.Global
		}
	}
	return gc.Unbound, 0
}

func (g *generator) isModuloKeyword(node ir.Node) bool {
	value, _ := g.knownValue(node)
	return value.IsSymbol() && string(value.SymbolBytes()) == ":modulo"
}

// mayFold reports whether a sum is best taken in pairs: not if it ends in :modulo.
func (g *generator) mayFold(operands []ir.Node) bool {
	value, _ := g.knownValue(operands[len(operands)-1])
	return !value.IsSymbol()
}

// watch notes that the instructions from start on stand for a call.
func (g *generator) watch(n *ir.Call, p plan, start int, args []operand) *inline {
	if p.wraps {
		if _, keyword := g.knownValue(n.Operands[2]); keyword != 0 {
			g.m.Table.SetFlag(keyword, shadow.Inlined)
		}
	}
	if p.watched == 0 {
		return &inline{}
	}
	g.m.Table.SetFlag(p.watched, shadow.Inlined)
	g.inlines = append(g.inlines, inline{Inline: Inline{Start: start, End: g.here(), Operator: p.watched.Cell()}, operands: args})
	return &g.inlines[len(g.inlines)-1]
}

// inline compiles a call of a builtin for its value, if it can.
func (g *generator) inline(n *ir.Call, d destination) bool {
	p, ok := g.plan(n)
	if !ok {
		return false
	}
	args := g.operands(n.Operands, false)
	g.pos = n.Pos
	start, result := g.here(), g.cellFor(d)
	switch p.shape {
	case predicate:
		failed, join := g.newLabel(), g.newLabel()
		g.emitTest(p, args, false, failed)
		g.deliver(g.constant(gc.True), destination{tail: d.tail, cell: result, then: join})
		g.place(failed)
		g.move(result, g.constant(gc.False))
		g.place(join)
	case store:
		g.emitBuiltin(p, args...)
		if result != discard {
			g.move(result, g.constant(gc.Unspecified))
		}
	default:
		g.emitFunction(p, result, args)
	}
	site := g.watch(n, p, start, args)
	site.result, site.Tail = result, n.IsTail()
	g.deliver(result, d)
	return true
}

func (g *generator) emitBuiltin(p plan, operands ...operand) *instruction {
	in := g.emit(p.op, operands...)
	in.x = uint16(p.builtin.PrimitiveIndex())
	return in
}

func (g *generator) emitFunction(p plan, result operand, args []operand) {
	switch {
	case p.shape == fold:
		sum, last := args[0], len(args)-1
		if last > 1 {
			partial := g.newCell()
			for _, arg := range args[1:last] {
				g.emitBuiltin(p, partial, sum, arg).x |= Partial
				sum = partial
			}
		}
		if in := g.emitBuiltin(p, result, sum, args[last]); last > 1 {
			in.x |= Folded
		}
	case p.op == OpList:
		tail := args[len(args)-1]
		if machine.PrimitiveOf(p.builtin).Key == "list" {
			tail = g.constant(gc.Nil)
		} else {
			args = args[:len(args)-1]
		}
		g.emitBuiltin(p, slices.Concat([]operand{number(len(args)), result, tail}, args)...)
	case p.op == OpVector:
		g.emitBuiltin(p, slices.Concat([]operand{number(len(args)), result}, args)...)
	case p.isNumber:
		g.emitBuiltin(p, result, args[0], number(int(p.other)))
	case p.op.Role(2) != 'r':
		g.emitBuiltin(p, result, args[0])
	default: // square has its one argument twice
		g.emitBuiltin(p, result, args[0], args[min(len(args)-1, 1)])
	}
}

// inlineTest compiles a call of a predicate, or of not on one, as a jump, if it can.
func (g *generator) inlineTest(n *ir.Call, wanted bool, target operand) bool {
	p, ok := g.plan(n)
	if !ok || p.shape != predicate {
		return false
	}
	var negation shadow.Global
	jumpIf := wanted
	if machine.PrimitiveOf(p.builtin).Key == "not" {
		if p.watched == 0 {
			g.test(n.Operands[0], !wanted, target)
			return true
		}
		if inner, ok := n.Operands[0].(*ir.Call); ok {
			if innerPlan, ok := g.plan(inner); ok && innerPlan.shape == predicate && innerPlan.watched != 0 {
				negation, n, p, jumpIf = p.watched, inner, innerPlan, !wanted
				g.m.Table.SetFlag(negation, shadow.Inlined)
			}
		}
	}
	args := g.operands(n.Operands, false)
	g.pos = n.Pos
	start := g.here()
	g.emitTest(p, args, jumpIf, target)
	site := g.watch(n, p, start, args)
	site.target, site.JumpIfTrue, site.Negation = target, wanted, negation.Cell()
	return true
}

func (g *generator) emitTest(p plan, args []operand, wanted bool, target operand) {
	a, b, flags := args[0], args[len(args)-1], uint16(0)
	if p.isNumber {
		b = number(int(p.other))
	} else if p.arity == 1 {
		b = g.constant(p.other)
	}
	if p.swapped {
		a, b, flags = b, a, Swapped
	}
	if wanted {
		flags |= IfTrue
	} else {
		p.op = p.negated
	}
	g.emitBuiltin(p, a, b, target).x |= flags
}
