#ifndef ZETAOPT_PROTO_WIRE_UTF8_H_
#define ZETAOPT_PROTO_WIRE_UTF8_H_

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace zetaopt::wire {

struct Utf8Character {
  uint32_t code = 0;
  // In bytes; 0 if it is not well formed (RFC 3629).
  size_t size = 0;
};

// `text` must not be empty.
inline Utf8Character FirstCharacter(std::string_view text) {
  const auto lead = static_cast<uint8_t>(text[0]);
  if (lead < 0x80) return {lead, 1};
  if (lead < 0xC2 || lead > 0xF4) return {};
  const size_t size = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (text.size() < size) return {};
  uint32_t code = lead & (0x7F >> size);
  for (size_t i = 1; i < size; ++i) {
    const auto next = static_cast<uint8_t>(text[i]);
    if ((next & 0xC0) != 0x80) return {};
    code = code << 6 | (next & 0x3F);
  }
  const bool overlong = (size == 3 && code < 0x800) || (size == 4 && code < 0x10000);
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  if (overlong || surrogate || code > 0x10FFFF) return {};
  return {code, size};
}

}  // namespace zetaopt::wire

#endif  // ZETAOPT_PROTO_WIRE_UTF8_H_
