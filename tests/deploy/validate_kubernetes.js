// Checks a JSON list of manifests, on standard input, against the schemas of Kubernetes.
import { readFileSync } from "node:fs";

for (const manifest of JSON.parse(readFileSync(0, "utf8"))) {
  const models = await import(`kubernetes-models/${manifest.apiVersion}/${manifest.kind}`);
  new models[manifest.kind](manifest).validate();
}
