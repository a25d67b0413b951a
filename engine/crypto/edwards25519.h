#pragma once

#include <initializer_list>
#include <optional>
#include <string_view>

#include "engine/codec/bytes.h"

/// Ed25519's group, for checks that spell out their equation. Each result is fixed by the
/// mathematics, so it is the same in every version of libsodium.
namespace arbiter::crypto {

using Point = codec::FixedBytes<struct PointTag, 32>;
using Scalar = codec::FixedBytes<struct ScalarTag, 32>;  ///< Little-endian.
using Wide = codec::FixedBytes<struct WideTag, 64>;

inline constexpr Point kNeutral{{1}};

Wide sha512(std::initializer_list<std::string_view> parts);

/// RFC 8032's decoding of the first 32 bytes: a point of any order, but only in its one spelling.
std::optional<Point> decode_point(std::string_view bytes);

Point plus(const Point& a, const Point& b);
Point minus(const Point& a, const Point& b);
Point times_cofactor(Point point);
/// For a point of the main subgroup.
Point times(const Scalar& n, const Point& point);
Point times_base(const Scalar& n);
/// For a point of any order, given its `times_cofactor`.
Point times_any(const Scalar& n, const Point& point, const Point& eightfold);

Scalar reduced(const Wide& wide);
bool is_reduced(const Scalar& scalar);

}  // namespace arbiter::crypto
