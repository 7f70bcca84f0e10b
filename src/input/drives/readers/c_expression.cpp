#include "input/drives/readers/c_expression.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>

#include "input/text/json_entries.hpp"
#include "input/text/words.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/input/units.hpp"

namespace pmsm_synth {
namespace {

/// An integer is exact as long as it has 53 bits at most.
struct CValue {
  double number = 0;
  bool is_integer = true;
};

/// From the loosest to the tightest.
constexpr std::array<std::string_view, 10> c_operators{
    "||", "&&", "|", "^", "&", "== !=", "< > <= >=", "<< >>", "+ -", "* / %"};

bool is_word_character(char c) { return is_alphanumeric(c) || c == '_'; }

CValue c_number(const std::string& token) {
  std::string text = lowered(token);
  const bool prefixed = text.starts_with("0x") || text.starts_with("0b");
  const bool is_integer = prefixed || text.find_first_of(".e") == std::string::npos;
  text.erase(text.find_last_not_of(is_integer ? "ul" : "fl") + 1);
  const char* const last = text.data() + text.size();
  CValue value{.is_integer = is_integer};
  std::from_chars_result result{};
  if (is_integer) {
    const int base = prefixed ? (text[1] == 'x' ? 16 : 2) : (text.starts_with('0') ? 8 : 10);
    std::uint64_t whole = 0;
    result = std::from_chars(text.data() + (prefixed ? 2 : 0), last, whole, base);
    value.number = static_cast<double>(whole);
  } else {
    result = std::from_chars(text.data(), last, value.number);
  }
  if (result.ec != std::errc{} || result.ptr != last)
    throw ValueError(fmt::format("holds {}, which is no number of C", quoted_excerpt(token)));
  return value;
}

std::int64_t c_integer(const CValue& value) {
  if (!value.is_integer || !(std::abs(value.number) <= 0x1p53))
    throw ValueError("uses an operator for integers on another number");
  return static_cast<std::int64_t>(value.number);
}

CValue c_bitwise(std::string_view op, const CValue& left, const CValue& right) {
  const std::int64_t a = c_integer(left);
  const std::int64_t b = c_integer(right);
  if (op == "<<" || op == ">>") {
    if (b < 0 || b > 63) throw ValueError("shifts by more bits than there are");
    return {std::floor(std::ldexp(left.number, static_cast<int>(op == "<<" ? b : -b)))};
  }
  if (op == "%") return {static_cast<double>(a % b)};
  if (op == "^") return {static_cast<double>(a ^ b)};
  return {static_cast<double>(op == "&" ? a & b : a | b)};
}

bool c_comparison(std::string_view op, double a, double b) {
  if (op == "||") return a != 0 || b != 0;
  if (op == "&&") return a != 0 && b != 0;
  if (op == "!=") return a != b;
  return (contains(op, '<') && a < b) || (contains(op, '>') && a > b) ||
         (op.ends_with('=') && a == b);
}

CValue c_operation(std::string_view op, const CValue& left, const CValue& right) {
  const double a = left.number;
  const double b = right.number;
  const bool is_integer = left.is_integer && right.is_integer;
  if ((op == "/" || op == "%") && b == 0) throw ValueError("divides by zero");
  if (op == "+") return {a + b, is_integer};
  if (op == "-") return {a - b, is_integer};
  if (op == "*") return {a * b, is_integer};
  if (op == "/") return {is_integer ? std::trunc(a / b) : a / b, is_integer};
  if (is_among(op, "<< >> % ^ & |")) return c_bitwise(op, left, right);
  return {c_comparison(op, a, b) ? 1.0 : 0.0};
}

/// The type of a cast, on a 32-bit processor.
struct CType {
  int bits = 32;  ///< 0 for floating point
  bool is_signed = true;

  /// False if `word` is no part of a type's name.
  bool add(std::string_view word) {
    if (is_among(word, "float double float_t float32_t"))
      bits = 0;
    else if (is_among(word, "char int8_t uint8_t s8 u8"))
      bits = 8;
    else if (is_among(word, "short int16_t uint16_t s16 u16"))
      bits = 16;
    else if (is_among(word, "int64_t uint64_t") || (word == "long" && is_long))
      bits = 64;
    else if (!is_among(word, "int long signed unsigned const int32_t uint32_t s32 u32"))
      return false;
    is_long = word == "long";
    is_signed = is_signed && !word.starts_with('u');
    return true;
  }

  [[nodiscard]] CValue cast(const CValue& value) const {
    if (bits == 0) return {value.number, false};
    const double range = std::ldexp(1.0, bits);
    const double whole = std::trunc(value.number);
    return {whole - range * std::floor((whole + (is_signed ? range / 2 : 0)) / range)};
  }

  bool is_long = false;
};

class CParser {
 public:
  explicit CParser(const std::vector<std::string>& tokens) : tokens_(tokens) {}

  double run() {
    const CValue value = conditional();
    if (next_ < tokens_.size()) fail();
    if (!std::isfinite(value.number)) throw ValueError("is too large");
    return value.number;
  }

 private:
  [[nodiscard]] std::string_view peek() const {
    return next_ < tokens_.size() ? tokens_[next_] : std::string_view{};
  }

  [[noreturn]] void fail() const {
    if (tokens_.empty()) throw ValueError("has no value");
    if (peek().empty()) throw ValueError("ends too soon");
    throw ValueError(fmt::format(is_c_name(peek())
                                     ? fmt::runtime("uses {}, which has no value here")
                                     : fmt::runtime("is no constant expression, at {}"),
                                 quoted_excerpt(peek())));
  }

  bool take(std::string_view token) {
    const bool found = peek() == token;
    next_ += found ? 1 : 0;
    return found;
  }

  void expect(std::string_view token) {
    if (!take(token)) fail();
  }

  /// Counts a level for as long as `parse` runs.
  CValue nested(CValue (CParser::*parse)()) {
    if (++depth_ > max_nesting)
      throw ValueError(fmt::format("is nested more than {} levels deep", max_nesting));
    const CValue value = (this->*parse)();
    --depth_;
    return value;
  }

  CValue conditional() {
    const CValue condition = binary(0);
    if (!take("?")) return condition;
    const CValue first = nested(&CParser::conditional);
    expect(":");
    const CValue second = nested(&CParser::conditional);
    return {(condition.number != 0 ? first : second).number, first.is_integer && second.is_integer};
  }

  CValue binary(std::size_t level) {
    if (level == c_operators.size()) return unary();
    CValue left = binary(level + 1);
    while (!peek().empty() && is_among(peek(), c_operators.at(level))) {
      const std::string_view op = tokens_[next_++];
      left = c_operation(op, left, binary(level + 1));
    }
    return left;
  }

  CValue unary() {
    if (take("+")) return nested(&CParser::unary);
    if (take("-")) return c_operation("-", {}, nested(&CParser::unary));
    if (take("!")) return c_operation("==", {}, nested(&CParser::unary));
    if (take("~")) return c_operation("^", {-1}, nested(&CParser::unary));
    if (take("LOG2")) {
      const double exponent = std::log2(nested(&CParser::unary).number);
      if (exponent != std::floor(exponent)) throw ValueError("takes LOG2 of no power of two");
      return {exponent};
    }
    if (take("(")) return bracket();
    if (peek().empty() || !(is_digit(peek()[0]) || peek()[0] == '.')) fail();
    return c_number(tokens_[next_++]);
  }

  /// A cast with its operand, or an expression, after the opening bracket.
  CValue bracket() {
    CType type;
    const std::size_t start = next_;
    while (!peek().empty() && type.add(peek())) ++next_;
    if (next_ > start) {
      expect(")");
      return type.cast(nested(&CParser::unary));
    }
    const CValue value = nested(&CParser::conditional);
    expect(")");
    return value;
  }

  const std::vector<std::string>& tokens_;
  std::size_t next_ = 0;
  int depth_ = 0;
};

/// Of the token at the start of `text`.
std::size_t c_token_length(std::string_view text) {
  const bool is_number =
      is_digit(text[0]) || (text[0] == '.' && text.size() > 1 && is_digit(text[1]));
  std::size_t length = 1;
  if (!is_number && !is_word_character(text[0])) {
    if (text.size() > 1 && is_among(text.substr(0, 2), "|| && == != <= >= << >>")) return 2;
    // One character of UTF-8.
    while (length < text.size() && character_count(text.substr(length, 1)) == 0) ++length;
    return length;
  }
  for (; length < text.size(); ++length) {
    const char c = text[length];
    const bool signs_exponent = (c == '-' || c == '+') && contains("eE", text[length - 1]);
    if (!is_word_character(c) && !(is_number && (c == '.' || signs_exponent))) break;
  }
  return length;
}

}  // namespace

std::vector<std::string> c_tokens(std::string_view text) {
  std::vector<std::string> tokens;
  while (!text.empty()) {
    const std::size_t space = leading_space(text);
    const std::size_t length = space > 0 ? space : c_token_length(text);
    if (space == 0) tokens.emplace_back(text.substr(0, length));
    text.remove_prefix(length);
  }
  return tokens;
}

bool is_c_name(std::string_view token) {
  return !token.empty() && (is_letter(token[0]) || token[0] == '_');
}

double evaluate_c(const std::vector<std::string>& tokens) { return CParser(tokens).run(); }

}  // namespace pmsm_synth
