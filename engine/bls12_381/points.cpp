#include "engine/bls12_381/points.h"

namespace arbiter::bls12_381 {
namespace {

// In the first byte of a compressed point.
constexpr uint8_t kCompressedFlag = 0x80;
constexpr uint8_t kInfinityFlag = 0x40;
constexpr uint8_t kLargerRootFlag = 0x20;
constexpr uint8_t kFlags = kCompressedFlag | kInfinityFlag | kLargerRootFlag;

void make_generator(G1& point) {
  point = {Fp::from_hex("17f1d3a73197d7942695638c4fa9ac0fc3688c4f9774b905"
                        "a14e3a3f171bac586c55e83ff97a1aeffb3af00adb22c6bb"),
           Fp::from_hex("08b3f481e3aaa0f1a09e30ed741d8ae4fcf5e095d5d00af6"
                        "00db18cb2c04b3edd03cc744a2888ae40caa232946c5e7e1"),
           Fp::one()};
}

void make_generator(G2& point) {
  point = {{Fp::from_hex("024aa2b2f08f0a91260805272dc51051c6e47ad4fa403b02"
                         "b4510b647ae3d1770bac0326a805bbefd48056c8c121bdb8"),
            Fp::from_hex("13e02b6052719f607dacd3a088274f65596bd0d09920b61a"
                         "b5da61bbdc7f5049334cf11213945d57e5ac7d055d042b7e")},
           {Fp::from_hex("0ce5d527727d6e118cc9cdc6da2e351aadfd9baa8cbdd3a7"
                         "6d429a695160d12c923ac9cc3baca289e193548608b82801"),
            Fp::from_hex("0606c4a02ea734cc32acd2b02bc28b99cb3e287e85a763af"
                         "267492ab572e99ab3f370d275cec1da1aaa9075ff05f79be")},
           Fp2::one()};
}

Fp y_squared_at(const Fp& x) {
  return x.squared() * x + Fp(4);
}

Fp2 y_squared_at(const Fp2& x) {
  return x.squared() * x + Fp2{Fp(4), Fp(4)};
}

std::string spelling(const Fp& coordinate) {
  return coordinate.bytes();
}

std::string spelling(const Fp2& coordinate) {
  return coordinate.c1.bytes() + coordinate.c0.bytes();
}

/// False when it is not reduced.
bool read_coordinate(std::string_view bytes, Fp& coordinate) {
  const auto read = Fp::exactly(Fp::number_in(bytes));
  coordinate = read.value_or(Fp());
  return read.has_value();
}

bool read_coordinate(std::string_view bytes, Fp2& coordinate) {
  return read_coordinate(bytes.substr(0, Fp::kBytes), coordinate.c1) &&
         read_coordinate(bytes.substr(Fp::kBytes), coordinate.c0);
}

template <typename Field>
bool is_larger_root(const Field& y) {
  return spelling(y) > spelling(-y);
}

template <typename Field>
Field twice(const Field& element) {
  return element + element;
}

template <typename Field>
Point<Field> times_z(const Point<Field>& point) {
  return -point.times(kMinusZ);
}

/// ψ: from the twist to the curve, Frobenius there, and back.
G2 twisted_frobenius(const G2& point) {
  static const Fp2 kForX = frobenius_factor(2).inverse();
  static const Fp2 kForY = frobenius_factor(3).inverse();
  return {point.x.conjugate() * kForX, point.y.conjugate() * kForY, point.z.conjugate()};
}

// Scott's tests: on the subgroup, and nowhere else, a cheap endomorphism acts as a short scalar.
bool passes_subgroup_test(const G1& point) {
  static const Fp kCubeRootOfOne = power(Fp(2), quotient(Fp::kModulus, 3));
  return G1{point.x * kCubeRootOfOne, point.y, point.z} == -times_z(times_z(point));
}

bool passes_subgroup_test(const G2& point) {
  return twisted_frobenius(point) == times_z(point);
}

}  // namespace

template <typename Field>
const Point<Field>& Point<Field>::generator() {
  static const Point kGenerator = [] {
    Point point;
    make_generator(point);
    return point;
  }();
  return kGenerator;
}

template <typename Field>
Result<Point<Field>> Point<Field>::decode(std::string_view bytes) {
  if (bytes.size() != kBytes) return invalid("it has {} bytes, not {}", bytes.size(), kBytes);
  const auto first = static_cast<uint8_t>(bytes[0]);
  if ((first & kCompressedFlag) == 0) return invalid("it is not marked as compressed");
  if ((first & kInfinityFlag) != 0) {
    if (bytes == Point().encode()) return Point();
    return invalid("it is marked as infinity, but has other bits set");
  }
  std::string digits(bytes);
  digits[0] = static_cast<char>(first & ~kFlags);
  Point point{.z = Field::one()};
  if (!read_coordinate(digits, point.x)) return invalid("its x is not below the field's prime");
  const auto root = square_root(y_squared_at(point.x));
  if (!root) return invalid("it is not on the curve");
  point.y = is_larger_root(*root) == ((first & kLargerRootFlag) != 0) ? *root : -*root;
  if (!point.is_in_subgroup()) return invalid("it is not in the subgroup");
  return point;
}

template <typename Field>
std::string Point<Field>::encode() const {
  const Point point = is_infinity() ? Point() : affine();
  const int flag = is_infinity() ? kInfinityFlag : is_larger_root(point.y) ? kLargerRootFlag : 0;
  std::string bytes = spelling(point.x);
  bytes[0] = static_cast<char>(bytes[0] | kCompressedFlag | flag);
  return bytes;
}

template <typename Field>
bool Point<Field>::is_in_subgroup() const {
  return passes_subgroup_test(*this);
}

template <typename Field>
Point<Field> Point<Field>::affine() const {
  if (z == Field::one()) return *this;
  const Field scale = z.inverse();
  const Field squared_scale = scale.squared();
  return {x * squared_scale, y * squared_scale * scale, Field::one()};
}

template <typename Field>
bool Point<Field>::operator==(const Point& other) const {
  return (*this - other).is_infinity();
}

template <typename Field>
Point<Field> Point<Field>::operator+(const Point& other) const {
  if (is_infinity()) return other;
  if (other.is_infinity()) return *this;
  // Both over the denominator z · other.z.
  const Field own_zz = z.squared();
  const Field other_zz = other.z.squared();
  const Field from_x = x * other_zz;
  const Field from_y = y * other_zz * other.z;
  const Field run = other.x * own_zz - from_x;
  const Field rise = other.y * own_zz * z - from_y;
  if (run.is_zero()) return rise.is_zero() ? doubled() : Point();
  const Field run_squared = run.squared();
  const Field run_cubed = run_squared * run;
  const Field scaled_x = from_x * run_squared;
  const Field sum_x = rise.squared() - run_cubed - twice(scaled_x);
  return {sum_x, rise * (scaled_x - sum_x) - from_y * run_cubed, z * other.z * run};
}

template <typename Field>
Point<Field> Point<Field>::doubled() const {
  if (is_infinity()) return *this;
  const Field xx = x.squared();
  const Field rise = twice(xx) + xx;
  const Field two_yy = twice(y.squared());
  const Field scaled_x = twice(x * two_yy);
  const Field sum_x = rise.squared() - twice(scaled_x);
  return {sum_x, rise * (scaled_x - sum_x) - twice(two_yy.squared()), twice(y * z)};
}

template struct Point<Fp>;
template struct Point<Fp2>;

G1 clear_cofactor(const G1& point) {
  return point - times_z(point);
}

/// (z² - z - 1)·P + (z - 1)·ψ(P) + ψ²(2·P)
G2 clear_cofactor(const G2& point) {
  const G2 inner = times_z(point) + twisted_frobenius(point);
  return times_z(inner) - inner - point + twisted_frobenius(twisted_frobenius(point.doubled()));
}

}  // namespace arbiter::bls12_381
