import { describe, expect, it } from 'vitest';
import { errorJson, toErrorRecord } from '../base/errors.ts';
import { evaluate } from './testing/evaluate.ts';

function failure(source) {
  try {
    return { result: evaluate(source) };
  } catch (error) {
    return errorJson(toErrorRecord(error));
  }
}

describe('a script', () => {
  // The expected values are what OpenSearch's Painless gives.
  it.each([
    ['7 / 2 + -7 % 3', '2'],
    ['7 / 2.0', '3.5'],
    ['2147483647 + 1', '-2147483648'],
    ['2147483647L + 1', '2147483648'],
    ['-2147483648 / -1', '-2147483648'],
    ['9223372036854775807L + 1', '-9223372036854775808'],
    ['123456789 * 987654321', '-67153019'],
    ['0.1f + 0.2f', '0.3'],
    ['0.1f + 0.2', '0.30000000149011613'],
    ["1e7 + ' ' + 0.0001 + ' ' + 100.0", '1.0E7 1.0E-4 100.0'],
    ["(int) 3.9e10 + ' ' + (long) -2.7 + ' ' + (byte) 200 + ' ' + (char) 97", '2147483647 -2 -56 a'],
    ['int x = 5; x /= 2.0; x++; ++x', '4'],
    ['def x = 1; x += 1.5; x', '2'],
    ["def m = ['n': 1]; m.n += 1.5; m.n++; m", '{n=3}'],
    ['byte b = 127; b++; b', '-128'],
    ['double d = 1; long l = 3; d / 2 + l / 2', '1.5'],
    ["1 + 2 + 'a' + 1 + 2 + null", '3a12null'],
    ['def a = 1; def b = 1L; [a == b, a.equals(b), a == 1.0, [1].contains(1L)]', '[true, false, true, false]'],
    ['def x = null; (x?.length() ?: 4) + (true ? 1 : 2)', '5'],
    ['int s = 0; for (int i = 0; i < 10; i++) { if (i == 2) continue; if (i > 5) break; s += i } s', '13'],
    ['int i = 0; do { i += 2 } while (i < 5); while (i < 9) i++; i', '9'],
    ["def s = ''; for (def e : ['a': 1].entrySet()) s += e.key + e.value; for (x in [1, 2]) s += x; s", 'a112'],
    ['int fib(int n) { n < 2 ? n : fib(n - 1) + fib(n - 2) } fib(15)', '610'],
    ["def x = 3; if (x > 2) { 'big' } else { 'small' }", 'big'],
    [
      '[Math.max(1, 2), Math.abs(-3), Math.round(2.5), Math.round(-2.5), Math.rint(2.5), Math.pow(2, 10), Math.floor(-0.5)]',
      '[2.0, 3.0, 3, -2, 2.0, 1024.0, -1.0]',
    ],
    ["Integer.parseInt('-12') + Long.parseLong('5') + Double.parseDouble('0.5') + Integer.max(1, 2)", '-4.5'],
    [
      "String s = ' Hello, World '.trim(); [s.substring(7), s.indexOf('o', 5), s.toUpperCase(), s.charAt(1), s.replace('l', '$'), s.hashCode(), s.compareTo('Help')]",
      '[World, 8, HELLO, WORLD, e, He$$o, Wor$d, -505841268, -4]',
    ],
    ["String[] p = 'a,b,,c'.splitOnToken(','); p.length + p[-1] + String.join('|', Arrays.asList(p))", '4ca|b||c'],
    ["String.format('%05d|%-4s|%.2f', new def[] {-42, 'ab', 3.14159})", '-0042|ab  |3.14'],
    ["new StringBuilder().append(1).append('x').insert(0, 2.0).reverse().toString()", 'x10.2'],
    [
      'def l = [3, 1, 2]; l.sort((a, b) -> b - a); l.add(0, 9); l.remove(l.indexOf(2)); l.removeIf(x -> x == 1); l',
      '[9, 3]',
    ],
    [
      "def l = ['b', 'a']; Collections.sort(l); l.addAll(l); [l, l.subList(1, 3), new HashSet(l).size(), l.length]",
      '[[a, b, a, b], [b, a], 2, 4]',
    ],
    ['[1, 2, 2, 3].stream().distinct().filter(x -> x > 1).map(x -> x * 2).collect(Collectors.toList())', '[4, 6]'],
    ['[1, 2].stream().mapToDouble(x -> x).sum() + [4, 5].stream().max(Integer::compare).get()', '8.0'],
    [
      "def m = ['a': 1, 'b': null]; m.values().removeIf(v -> v == null); m.merge('a', 2, (x, y) -> x + y); m.computeIfAbsent('c', k -> []).add(1); m",
      '{a=3, c=[1]}',
    ],
    ['int[][] g = new int[2][3]; g[1][2] = 5; g[1][2] + g[0][0] + g.length', '7'],
    [
      "def x = [1]; [x instanceof List, x[0] instanceof Integer, x[0] instanceof Long, 'a' instanceof String, x instanceof Map]",
      '[true, true, false, true, false]',
    ],
    [
      "['foo' =~ /o+/, 'foo' ==~ /o+/, /(\\w)(\\d)/.matcher('a1 b2').replaceAll('$2$1'), /,\\s*/.split('a, b,c,').length, 'ab'.replaceAll(/[a]/, m -> m.group().toUpperCase())]",
      '[true, false, 1a 2b, 3, Ab]',
    ],
    [
      "try { Integer.parseInt('x') } catch (NumberFormatException e) { return e.getMessage() }",
      'For input string: "x"',
    ],
    [
      "def d = ZonedDateTime.parse('2024-01-31T10:15:30+01:00'); [d.plusMonths(1), d.dayOfWeek, d.month.value, d.toInstant(), d.toInstant().toEpochMilli(), d.toLocalDate()]",
      '[2024-02-29T10:15:30+01:00, WEDNESDAY, 1, 2024-01-31T09:15:30Z, 1706692530000, 2024-01-31]',
    ],
    [
      "def d = Instant.ofEpochMilli(1711800000000L).atZone(ZoneId.of('Europe/Paris')); [d.plusDays(1), d.plusHours(24), d.truncatedTo(ChronoUnit.DAYS), d.format(DateTimeFormatter.ofPattern('yyyy/MM/dd HH:mm'))]",
      '[2024-03-31T13:00+02:00[Europe/Paris], 2024-03-31T14:00+02:00[Europe/Paris], 2024-03-30T00:00+01:00[Europe/Paris], 2024/03/30 13:00]',
    ],
    [
      "def a = LocalDate.parse('2020-01-31'); def b = LocalDate.of(2021, 1, 30); [ChronoUnit.DAYS.between(a, b), ChronoUnit.MONTHS.between(a, b), ChronoUnit.YEARS.between(b, a), a.isBefore(b)]",
      '[365, 11, 0, true]',
    ],
    [
      "def d = ZonedDateTime.of(2020, 2, 29, 1, 2, 0, 0, ZoneId.of('Z')); [d, d.withYear(2021), d.format(DateTimeFormatter.ISO_OFFSET_DATE_TIME), Duration.between(d, d.plusDays(2)).toHours()]",
      '[2020-02-29T01:02Z, 2021-02-28T01:02Z, 2020-02-29T01:02:00Z, 48]',
    ],
    ['def b = true; (b ? 1 : 2.0) / 2', '0.5'],
    [
      "(1 << 33) + ' ' + (1L << 33) + ' ' + (-8 >>> 28) + ' ' + (-8L >>> 60) + ' ' + (~5 & 255 | 8)",
      '2 8589934592 15 15 250',
    ],
    [
      'def l = [1, 2, 3, 4]; def it = l.iterator(); while (it.hasNext()) { if (it.next() % 2 == 0) it.remove(); } l',
      '[1, 3]',
    ],
  ])('evaluates %s', (source, expected) => {
    expect(evaluate(source)).toBe(expected);
  });

  it.each([
    ['def x = 1; x / 0', 'arithmetic_exception'],
    ['def x = 1.5; int y = x; y', 'class_cast_exception'],
    ['def x = [1]; x[2]', 'index_out_of_bounds_exception'],
    ['def x = null; x.y', 'null_pointer_exception'],
    ["def x = 'a'; x - 1", 'class_cast_exception'],
    ["throw new IllegalStateException('no')", 'illegal_state_exception'],
    ['assert 1 > 2', 'assertion_error'],
  ])('fails at %s', (source, type) => {
    expect(failure(source)).toMatchObject({ type: 'script_exception', reason: 'runtime error', caused_by: { type } });
  });

  it.each([
    ['1 +* 2', 3, "invalid sequence of tokens near ['*']."],
    ['return foo + 1', 7, 'cannot resolve symbol [foo]'],
    ['int a; def a;', 11, 'variable [a] is already defined'],
    ['if (true) { int a; } a', 21, 'cannot resolve symbol [a]'],
    ['int a; [1].forEach(x -> a = x)', 24, 'Variable [a] is read-only.'],
    ['3000000000', 0, 'Invalid int constant'],
    ['Math.nope(1)', 0, 'static method [Math, nope/1] not found'],
    ['break', 0, 'outside of a loop'],
    ['while (true) {}', 0, 'no paths escape from while loop'],
    ['"open', 0, 'A string must be closed'],
  ])('does not compile: %s', (source, offset, reason) => {
    expect(failure(source)).toMatchObject({
      reason: 'compile error',
      position: { offset },
      caused_by: { reason: expect.stringContaining(reason) },
    });
  });

  it('quotes the statement that failed', () => {
    expect(failure('def y = null; return y.foo();')).toMatchObject({
      script_stack: ['return y.foo();', '        ^---- HERE'],
      position: { offset: 22, start: 14, end: 29 },
      lang: 'painless',
    });
  });
});

describe('the sandbox', () => {
  it.each([
    ['an endless loop, even under catch', 'while (true) { try { while (true) { int i; } } catch (Exception e) {} }'],
    ['endless recursion', 'int f(int n) { f(n + 1) } f(0)'],
    ['a doubling string', "def s = 'x'; while (true) s += s;"],
    ['a doubling list', 'def l = [1]; while (true) l.addAll(l);'],
    [
      'hoarding copies of a long string',
      "def s = 'x', l = []; for (int i = 0; i < 20; i++) s += s; for (int i = 0; i < 200; i++) { l.add(s + i); l[i].charAt(0) }",
    ],
    ['a huge array', 'new long[100000][100000]'],
    ['a huge replacement', "def s = 'x'; for (int i = 0; i < 16; i++) s += s; s.replace('x', s)"],
    ['printing a list that shares its halves', 'def l = []; for (int i = 0; i < 60; i++) l = [l, l]; l.toString()'],
    [
      'scanning a long string over and over',
      "def s = 'x'; for (int i = 0; i < 20; i++) s += s; while (true) s.contains('y');",
    ],
  ])('ends %s', (_, source) => {
    expect(failure(source).caused_by.type).toBe('painless_error');
  });

  it('refuses a script that is too long or too deep', () => {
    expect(failure('1;'.repeat(40_000)).reason).toContain('exceeded max allowed script size');
    expect(failure('('.repeat(60_000)).caused_by.reason).toContain('nested too deeply');
  });

  it.each([
    'process',
    "''.constructor",
    '[].__proto__',
    "[]['constructor']",
    'Math.constructor',
    'Math.valueOf',
    'constructor()',
    '(x -> x).call(1)',
    "''.getClass()",
    'System.exit(0)',
  ])('has nothing behind %s', (source) => {
    expect(failure(source).type).toBe('script_exception');
  });

  it('treats __proto__ and constructor as ordinary keys', () => {
    expect(evaluate('params.__proto__.a += 1; [params, params.constructor]', '{"__proto__":{"a":1}}')).toBe(
      '[{__proto__={a=2}}, null]',
    );
  });
});
