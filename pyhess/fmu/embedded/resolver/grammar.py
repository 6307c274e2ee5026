"""Modelica's grammar for Lark. Annotations and comments are taken out first, and prefixes may come in any order."""

GRAMMAR = r"""
start: ("within" _within? ";")? (element ";")*
_within: IDENT ("." IDENT)*

element: prefixes (long | extension | short | enumeration | clause) [constraint]
!prefixes: ("redeclare" | "each" | "final" | "inner" | "outer" | "replaceable" | "flow" | "stream" | "discrete"
    | "parameter" | "constant" | "input" | "output" | "encapsulated" | "partial" | "expandable" | "pure" | "impure")*
!kind: "class" | "model" | "block" | "connector" | "type" | "package" | "operator"? ("record" | "function") | "operator"
long: kind IDENT text body "end" IDENT
extension: kind "extends" IDENT [arguments] text body "end" IDENT
short: kind IDENT "=" prefixes name [subscripts] [arguments] text
enumeration: kind IDENT "=" "enumeration" "(" (":" | literal ("," literal)*)? ")" text
literal: IDENT text
clause: name [subscripts] declaration ("," declaration)*
declaration: IDENT [subscripts] [arguments] [("=" | ":=") expression] ["if" expression] text
constraint: "constrainedby" name [arguments] text

arguments: "(" (_argument ("," _argument)*)? ")"
_argument: modifier | redeclaration
modifier: prefixes name [arguments] [("=" | ":=") expression] text
redeclaration: prefixes (short | enumeration | single) [constraint]
single: name [subscripts] declaration

body: _elements (visibility _elements | section)* [external]
_elements: ((element | extends | import_)? ";")*
!visibility: "public" | "protected"
extends: "extends" name [arguments]
import_: "import" [IDENT "="] imported text
!imported: IDENT ("." IDENT)* (".*" | "." "{" IDENT ("," IDENT)* "}")?
section: (EQUATION | ALGORITHM | INITIAL) block
external: "external" [STRING] [simple] ["=" simple] ";"+

block: (_clause? ";")*
_clause: (equality | assignment | alone | if_clause | for_clause | when_clause | while_clause) _text?
equality: simple "=" expression
assignment: simple ":=" expression
alone: simple
if_clause: "if" expression "then" block ("elseif" expression "then" block)* ("else" block)? "end" "if"
when_clause: "when" expression "then" block ("elsewhen" expression "then" block)* "end" "when"
while_clause: "while" expression "loop" block "end" "while"
for_clause: "for" counters "loop" block "end" "for"
counters: counter ("," counter)*
counter: IDENT ["in" expression]

?expression: simple
    | "if" expression "then" expression ("elseif" expression "then" expression)* "else" expression -> conditional
?simple: either | either ":" either (":" either)? -> range
!?either: both | either "or" both -> binary
!?both: negation | both "and" negation -> binary
!?negation: relation | "not" relation -> unary
!?relation: sum | sum ("<" | "<=" | ">" | ">=" | "==" | "<>") sum -> binary
!?sum: product | ("+" | "-" | ".+" | ".-") product -> unary | sum ("+" | "-" | ".+" | ".-") product -> binary
!?product: power | product ("*" | "/" | ".*" | "./") power -> binary
!?power: primary | primary ("^" | ".^") primary -> binary
?primary: NUMBER -> number | STRING -> string | "true" -> true | "false" -> false | LAST -> last
    | reference
    | reference "(" (_actual ("," _actual)* | comprehension)? ")" -> call
    | "(" expression ")"
    | "(" expression ")" subscripts -> indexed
    | "(" expression? ("," expression?)+ ")" -> several
    | "[" row (";" row)* "]" -> matrix
    | "{" expression ("," expression)* "}" -> array
    | "{" comprehension "}"
comprehension: expression "for" counters
_actual: expression | named | closure
named: IDENT "=" (expression | closure)
closure: "function" name "(" (named ("," named)*)? ")"
row: expression ("," expression)*
reference: [DOT] part ("." part)*
part: IDENT [subscripts]
subscripts: "[" (expression | colon) ("," (expression | colon))* "]"
colon: ":"
name: DOT? IDENT ("." IDENT)*
text: _text?
_text: STRING ("+" STRING)*

DOT: "."
EQUATION: "equation"
ALGORITHM: "algorithm"
INITIAL.2: /initial\s+(equation|algorithm)\b/
LAST.2: /end\b(?!\s*[A-Za-z_'])/
IDENT: /[A-Za-z_][A-Za-z_0-9]*|'(\\.|[^'\\])+'/
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?/
STRING: /"(\\.|[^"\\])*"/s
%ignore /\s+/
"""
