/* The types of the Metal Shading Language, as far as they decide whether GLSL compiles.
 *
 * Blender gives a shader to Metal as the body of a C++ class, after renaming types and functions.
 * Metal's vectors are clang's extended vectors, so plain clang has the same rules: a comparison gives
 * a vector, nothing converts between vectors unasked, and a swizzle cannot be bound to a reference.
 * Nothing here has a body. To allow another built-in function, declare it. */

using uint = unsigned int;
template<class T> using Out = T &;
template<class T, int N> using Vector = T __attribute__((ext_vector_type(N)));

#define VECTORS(prefix, T) \
  using prefix##2 = Vector<T, 2>; \
  using prefix##3 = Vector<T, 3>; \
  using prefix##4 = Vector<T, 4>;
VECTORS(vec, float)
VECTORS(ivec, int)
VECTORS(uvec, uint)
VECTORS(bvec, signed char)

template<int N> struct Matrix {
  Vector<float, N> &operator[](int);
};
using mat2 = Matrix<2>;
using mat3 = Matrix<3>;
using mat4 = Matrix<4>;

template<class T> constexpr int width = 1;
template<class T, int N> constexpr int width<Vector<T, N>> = N;
template<int N> constexpr int width<Matrix<N>> = 100;

/* From one scalar or from exactly N components: unlike GLSL, Metal drops none. */
template<class T, int N, class... Parts>
  requires((width<Parts> + ...) == N || (width<Parts> + ...) == 1)
Vector<T, N> vector_of(Parts...);

/* From one scalar, from all of them, or from columns. */
template<int N, class... Parts>
  requires((((width<Parts> == N) && ...) && sizeof...(Parts) == N) ||
           (((width<Parts> == 1) && ...) && (sizeof...(Parts) == N * N || sizeof...(Parts) == 1)))
Matrix<N> matrix_of(Parts...);

#define EACH_FLOAT(declare) declare(float) declare(vec2) declare(vec3) declare(vec4)
#define EACH_INT(declare) \
  declare(int) declare(ivec2) declare(ivec3) declare(ivec4) \
  declare(uint) declare(uvec2) declare(uvec3) declare(uvec4)

#define OF_NUMBERS(T) \
  T abs(T); T sign(T); T min(T, T); T max(T, T); T clamp(T, T, T);
EACH_FLOAT(OF_NUMBERS)
EACH_INT(OF_NUMBERS)

#define OF_FLOATS(T) \
  T floor(T); T ceil(T); T round(T); T trunc(T); T fract(T); T mod(T, T); \
  T sqrt(T); T inversesqrt(T); T exp(T); T exp2(T); T log(T); T log2(T); T pow(T, T); \
  T sin(T); T cos(T); T tan(T); T asin(T); T acos(T); T atan(T); T atan(T, T); \
  T sinh(T); T cosh(T); T tanh(T); T fma(T, T, T); \
  T mix(T, T, T); T step(T, T); T smoothstep(T, T, T); \
  T dFdx(T); T dFdy(T); T fwidth(T); float distance(T, T);
EACH_FLOAT(OF_FLOATS)
float radians(float);
float degrees(float);
bool isnan(float);
bool isinf(float);
vec3 cross(vec3, vec3);

/* These have no scalar form in Metal, so a scalar argument is ambiguous. */
#define OF_VECTORS(N) \
  float dot(vec##N, vec##N); float length(vec##N); vec##N normalize(vec##N); \
  vec##N reflect(vec##N, vec##N); vec##N refract(vec##N, vec##N, float); \
  vec##N mix(vec##N, vec##N, float); vec##N mix(vec##N, vec##N, bvec##N); \
  bool any(bvec##N); bool all(bvec##N); \
  bvec##N isnan(vec##N); bvec##N isinf(vec##N); \
  ivec##N floatBitsToInt(vec##N); uvec##N floatBitsToUint(vec##N); \
  vec##N intBitsToFloat(ivec##N); vec##N uintBitsToFloat(uvec##N); \
  vec##N operator*(mat##N, vec##N); vec##N operator*(vec##N, mat##N); \
  mat##N operator*(mat##N, mat##N); mat##N operator*(mat##N, float); \
  mat##N transpose(mat##N); mat##N inverse(mat##N); float determinant(mat##N);
OF_VECTORS(2)
OF_VECTORS(3)
OF_VECTORS(4)
int floatBitsToInt(float);
uint floatBitsToUint(float);
float intBitsToFloat(int);
float uintBitsToFloat(uint);

#define COMPARISON(name) template<class T, int N> Vector<signed char, N> name(Vector<T, N>, Vector<T, N>);
COMPARISON(lessThan)
COMPARISON(lessThanEqual)
COMPARISON(greaterThan)
COMPARISON(greaterThanEqual)
COMPARISON(equal)
COMPARISON(notEqual)

/* A depth texture is another type, which a `sampler2D` parameter does not take. */
struct sampler2D {};
struct depth2D {};
#define OF_SAMPLERS(T) \
  vec4 texture(T, vec2); vec4 textureLod(T, vec2, float); vec4 textureGrad(T, vec2, vec2, vec2); \
  vec4 textureGather(T, vec2); vec4 textureGather(T, vec2, int); \
  vec4 texelFetch(T, ivec2, int); ivec2 textureSize(T, int);
OF_SAMPLERS(sampler2D)
OF_SAMPLERS(depth2D)

void discard_fragment();
#define discard discard_fragment()

#define vec2(...) vector_of<float, 2>(__VA_ARGS__)
#define vec3(...) vector_of<float, 3>(__VA_ARGS__)
#define vec4(...) vector_of<float, 4>(__VA_ARGS__)
#define ivec2(...) vector_of<int, 2>(__VA_ARGS__)
#define ivec3(...) vector_of<int, 3>(__VA_ARGS__)
#define ivec4(...) vector_of<int, 4>(__VA_ARGS__)
#define uvec2(...) vector_of<uint, 2>(__VA_ARGS__)
#define uvec3(...) vector_of<uint, 3>(__VA_ARGS__)
#define uvec4(...) vector_of<uint, 4>(__VA_ARGS__)
#define bvec2(...) vector_of<signed char, 2>(__VA_ARGS__)
#define bvec3(...) vector_of<signed char, 3>(__VA_ARGS__)
#define bvec4(...) vector_of<signed char, 4>(__VA_ARGS__)
#define mat2(...) matrix_of<2>(__VA_ARGS__)
#define mat3(...) matrix_of<3>(__VA_ARGS__)
#define mat4(...) matrix_of<4>(__VA_ARGS__)
