// VLFeat as a peer. Every file is raw little-endian float32 unless said otherwise.
//
//   vlfeat sift   WIDTH HEIGHT STEP BIN             8-bit grey frame in, RootSIFT descriptors out
//   vlfeat fisher MODEL DIMS SIZE                   projected descriptors in, one Fisher vector out
//   vlfeat vlad   MODEL DIMS SIZE                   the same in, one VLAD vector out, with roots and unit blocks
//   vlfeat index  MODEL DIMS SIZE WIDTH HEIGHT STEP BIN   grey frames in, a Fisher vector each out
//   vlfeat gmm    SAMPLE DIMS SIZE ROUNDS INIT      a mixture out: means, variances, weights. INIT is rand or kmeans
//
// MODEL holds the PCA basis (DIMS x 128) and bias (DIMS), then the mixture's means and variances
// (SIZE x DIMS each) and weights (SIZE).
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

extern "C" {
#include <vl/dsift.h>
#include <vl/fisher.h>
#include <vl/generic.h>
#include <vl/gmm.h>
#include <vl/kmeans.h>
#include <vl/vlad.h>
}

namespace {

using Floats = std::vector<float>;
constexpr size_t kSiftDims = 128;
constexpr size_t kOutputsAtOnce = 64;

Floats readFloats(FILE* file, size_t most) {
  Floats values;
  float value;
  while (values.size() < most && fread(&value, sizeof value, 1, file) == 1) values.push_back(value);
  return values;
}

void writeFloats(const Floats& values) { fwrite(values.data(), sizeof(float), values.size(), stdout); }

struct Model {
  size_t dims, size;
  Floats columns, bias, means, variances, weights;

  explicit Model(char** args) : dims(atoi(args[1])), size(atoi(args[2])) {
    FILE* file = fopen(args[0], "rb");
    if (!file) perror(args[0]), exit(1);
    const Floats basis = readFloats(file, dims * kSiftDims);
    columns.resize(basis.size());
    for (size_t i = 0; i < basis.size(); i++) columns[i % kSiftDims * dims + i / kSiftDims] = basis[i];
    bias = readFloats(file, dims);
    means = readFloats(file, size * dims);
    variances = readFloats(file, size * dims);
    weights = readFloats(file, size);
    fclose(file);
  }

  // VLFeat has no PCA. This loop keeps its sums in vector registers, so as not to slow the peer.
  void project(const Floats& descriptors, Floats& out) const {
    if (dims != kOutputsAtOnce) fputs("index needs 64 dimensions\n", stderr), exit(1);
    out.resize(descriptors.size() / kSiftDims * dims);
    for (size_t i = 0; i < out.size() / dims; i++) {
      float sums[kOutputsAtOnce] = {};
      for (size_t k = 0; k < kSiftDims; k++) {
        const float value = descriptors[i * kSiftDims + k];
        for (size_t d = 0; d < kOutputsAtOnce; d++) sums[d] += value * columns[k * kOutputsAtOnce + d];
      }
      for (size_t d = 0; d < kOutputsAtOnce; d++) out[i * dims + d] = sums[d] + bias[d];
    }
  }

  Floats fisher(const Floats& projected) const {
    Floats code(2 * size * dims);
    vl_fisher_encode(code.data(), VL_TYPE_FLOAT, means.data(), dims, size, variances.data(), weights.data(),
                     projected.data(), projected.size() / dims, VL_FISHER_FLAG_IMPROVED);
    return code;
  }

  Floats vlad(const Floats& projected) const {
    const size_t count = projected.size() / dims;
    VlKMeans* words = vl_kmeans_new(VL_TYPE_FLOAT, VlDistanceL2);
    vl_kmeans_set_centers(words, means.data(), dims, size);
    std::vector<vl_uint32> nearest(count);
    Floats gaps(count), assignments(count * size), code(size * dims);
    vl_kmeans_quantize(words, nearest.data(), gaps.data(), projected.data(), count);
    vl_kmeans_delete(words);
    for (size_t i = 0; i < count; i++) assignments[i * size + nearest[i]] = 1;
    vl_vlad_encode(code.data(), VL_TYPE_FLOAT, means.data(), dims, size, projected.data(), count, assignments.data(),
                   VL_VLAD_FLAG_SQUARE_ROOT | VL_VLAD_FLAG_NORMALIZE_COMPONENTS);
    return code;
  }
};

struct Sift {
  VlDsiftFilter* filter;
  std::vector<unsigned char> bytes;
  Floats image, descriptors;

  explicit Sift(char** args)
      : filter(vl_dsift_new_basic(atoi(args[0]), atoi(args[1]), atoi(args[2]), atoi(args[3]))),
        bytes(atoi(args[0]) * atoi(args[1])) {
    vl_dsift_set_flat_window(filter, true);
  }

  bool next() {
    if (fread(bytes.data(), 1, bytes.size(), stdin) != bytes.size()) return false;
    image.assign(bytes.begin(), bytes.end());
    vl_dsift_process(filter, image.data());
    const float* sift = vl_dsift_get_descriptors(filter);
    descriptors.resize(vl_dsift_get_keypoint_num(filter) * kSiftDims);
    for (size_t at = 0; at < descriptors.size(); at += kSiftDims) {
      float sum = 1e-12f;
      for (size_t d = 0; d < kSiftDims; d++) sum += sift[at + d];
      for (size_t d = 0; d < kSiftDims; d++) descriptors[at + d] = sqrtf(fmaxf(sift[at + d], 0) / sum);
    }
    return true;
  }
};

void trainMixture(char** args) {
  FILE* file = fopen(args[0], "rb");
  if (!file) perror(args[0]), exit(1);
  fseek(file, 0, SEEK_END);
  Floats sample(ftell(file) / sizeof(float));
  rewind(file);
  if (fread(sample.data(), sizeof(float), sample.size(), file) != sample.size()) exit(1);
  const size_t dims = atoi(args[1]), size = atoi(args[2]);
  VlGMM* gmm = vl_gmm_new(VL_TYPE_FLOAT, dims, size);
  vl_gmm_set_max_num_iterations(gmm, atoi(args[3]));
  vl_gmm_set_initialization(gmm, std::string(args[4]) == "kmeans" ? VlGMMKMeans : VlGMMRand);
  vl_gmm_cluster(gmm, sample.data(), sample.size() / dims);
  fwrite(vl_gmm_get_means(gmm), sizeof(float), size * dims, stdout);
  fwrite(vl_gmm_get_covariances(gmm), sizeof(float), size * dims, stdout);
  fwrite(vl_gmm_get_priors(gmm), sizeof(float), size, stdout);
}

}  // namespace

int main(int count, char** args) {
  vl_set_num_threads(1);
  const std::string mode = count > 1 ? args[1] : "";
  if (mode == "sift" && count == 6) {
    for (Sift sift(args + 2); sift.next();) writeFloats(sift.descriptors);
  } else if (mode == "fisher" && count == 5) {
    writeFloats(Model(args + 2).fisher(readFloats(stdin, SIZE_MAX)));
  } else if (mode == "vlad" && count == 5) {
    writeFloats(Model(args + 2).vlad(readFloats(stdin, SIZE_MAX)));
  } else if (mode == "index" && count == 9) {
    const Model model(args + 2);
    Floats projected;
    for (Sift sift(args + 5); sift.next();) {
      model.project(sift.descriptors, projected);
      writeFloats(model.fisher(projected));
    }
  } else if (mode == "gmm" && count == 7) {
    trainMixture(args + 2);
  } else {
    fputs("usage: see the top of vlfeat.cc\n", stderr);
    return 2;
  }
}
