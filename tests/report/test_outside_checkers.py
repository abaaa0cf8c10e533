"""Other people's parsers and schemas, on what we write (see scripts/requirements/reports.txt)."""

import ast
import functools
import html
import json
import re
import shutil
import subprocess
import zipfile
from importlib import import_module, resources

import jsonschema
import pytest
import yaml
from support.plans import AWKWARD, CLOUDS, full_plan, production_plan, run_on, shown
from support.program import PROGRAM

pytestmark = pytest.mark.slow

AWS, GOOGLE, AZURE = CLOUDS
# make/reports.mk fetches these packages, which are generated from each provider's own schema.
BINDINGS = PROGRAM.parent / "provider-bindings"
TERRAFORM = shutil.which("terraform") or shutil.which("tofu")
needs_terraform = pytest.mark.skipif(not TERRAFORM, reason="Terraform is not installed")
TEXTS = [AWKWARD, "$${a} %%{b} $", 'a\\"b', "*a* _b_ `c` [d](e) ~f~ g|h &amp; $i$", "1. a", "# a"]


def plans_for(region):
    """Between them, these use every branch of a provider."""
    special = full_plan(region, AWKWARD, pricing="spot")
    volume_type = {AWS: "io2", GOOGLE: "hyperdisk-extreme", AZURE: "ultra"}[region]
    special["cluster"]["machines"][0]["containers"][0]["volume"]["type"] = volume_type
    if region == AZURE:
        special["caches"][0]["storage_class"] = "premium-lrs"
    return [special, production_plan(region, ["us-east-1a", "b"])]


@pytest.fixture(params=[plan for region in CLOUDS for plan in plans_for(region)])
def plan(request):
    return request.param


@functools.cache
def binding(provider, module):
    (wheel,) = BINDINGS.glob(f"cdktf_cdktf_provider_{provider}-*.whl")
    with zipfile.ZipFile(wheel) as archive:
        source = archive.read(f"cdktf_cdktf_provider_{provider}/{module}/__init__.py")
    return {node.name: node for node in ast.parse(source).body if isinstance(node, ast.ClassDef)}


def camel_case(name):
    return "".join(word.capitalize() for word in name.split("_"))


def check_block(body, classes, name, suffix=""):
    """Every argument exists and has its kind of value, and no required one is missing."""
    (start,) = [f for f in classes[name + suffix].body if getattr(f, "name", "") == "__init__"]
    types = {argument.arg: ast.unparse(argument.annotation) for argument in start.args.kwonlyargs}
    defaults = zip(types, start.args.kw_defaults, strict=True)
    given = {key: value for key, value in body.items() if key not in {"dynamic", "__is_block__"}}
    for dynamic in body.get("dynamic", []):
        given |= {key.strip('"'): value["content"] for key, value in dynamic.items()}
    assert {key for key, default in defaults if default is None} <= set(given) <= set(types), name
    for key, value in given.items():
        is_block = isinstance(value, list) and isinstance(value[0], dict)
        if is_block and key != "lifecycle":
            for block in value:
                check_block(block, classes, name + camel_case(key))
        elif not is_block and not str(value).startswith("${"):
            kinds = {bool: "bool", int: "Number", str: "str", dict: "Mapping", list: "Sequence"}
            assert kinds[type(value)] in types[key], (name, key)


def test_terraform_parses_and_has_the_providers_arguments(plan):
    hcl2 = import_module("hcl2")
    text = run_on(plan, "export", "terraform").stdout
    tree = hcl2.loads(text, serialization_options=hcl2.SerializationOptions(with_comments=False))
    assert len(tree["resource"]) >= 7
    for section in ["resource", "data"]:
        for block in tree.get(section, []):
            ((kind, by_label),) = block.items()
            provider, module = kind.strip('"').split("_", 1)
            module = f"data_{provider}_{module}" if section == "data" else module
            (body,) = by_label.values()
            check_block(body, binding(provider, module), camel_case(module), "Config")


def run_terraform(folder, *words):
    settings = {"CHECKPOINT_DISABLE": "1", "HOME": str(folder)}
    result = subprocess.run(
        [TERRAFORM, *words], cwd=folder, env=settings, capture_output=True, text=True, check=False
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@needs_terraform
def test_terraform_would_not_reformat(plan, tmp_path):
    run_on(plan, "export", "terraform", "--out-file", tmp_path / "main.tf")
    assert run_terraform(tmp_path, "fmt", "-check") == ""


@needs_terraform
@pytest.mark.parametrize("file_name", ["main.tf", "main.tf.json"])
@pytest.mark.parametrize("name", [*TEXTS, "a\n\x1bb"])
def test_terraform_reads_text_back(tmp_path, file_name, name):
    """Only the variables and one output are kept, so that no provider is needed."""
    path = tmp_path / file_name
    run_on(full_plan(name=name), "export", "terraform", "--out-file", path)
    if file_name.endswith(".json"):
        tree = json.loads(path.read_text())
        kept = json.dumps(
            {"variable": tree["variable"], "output": {"caches": tree["output"]["caches"]}}
        )
    else:
        blocks = re.findall(r'^(?:variable|output "caches").*?^}\n', path.read_text(), re.M | re.S)
        kept = "".join(blocks)
    path.write_text(kept)
    names = re.findall(r"\b(subnet_id|image_\w+|bucket_\w+)", kept)
    run_terraform(tmp_path, "apply", "-auto-approve", *[f"-var={name}=x" for name in names])
    assert json.loads(run_terraform(tmp_path, "output", "-json", "caches"))[0]["cache"] == name


def test_kubernetes_schemas(plan):
    checker = import_module("kubernetes_validate")
    objects = list(yaml.safe_load_all(run_on(plan, "export", "kubernetes").stdout))
    assert {entry["kind"] for entry in objects} == {"StorageClass", "Service", "StatefulSet"}
    for entry in objects:
        checker.validate(entry, "1.36", strict=True)


def lifecycle(region):
    return json.loads(run_on(full_plan(region), "export", "lifecycle").stdout)


def test_lifecycle_fits_botocores_model_of_s3():
    model = import_module("botocore.session").Session().get_service_model("s3")
    shape = model.operation_model("PutBucketLifecycleConfiguration").input_shape
    request = {"Bucket": "copies", "LifecycleConfiguration": lifecycle(AWS)}
    report = import_module("botocore.validate").ParamValidator().validate(request, shape)
    assert not report.has_errors(), report.generate_report()


def closed(schema):
    if "properties" in schema:
        properties = {key: closed(value) for key, value in schema["properties"].items()}
        return {"type": "object", "properties": properties, "additionalProperties": False}
    return {"type": schema["type"]} | (
        {"items": closed(schema["items"])} if "items" in schema else {}
    )


def test_lifecycle_fits_googles_description_of_its_api():
    path = resources.files("googleapiclient") / "discovery_cache/documents/storage.v1.json"
    schema = json.loads(path.read_text())["schemas"]["Bucket"]["properties"]["lifecycle"]
    jsonschema.validate(lifecycle(GOOGLE), closed(schema))


def test_lifecycle_is_what_azures_own_library_writes():
    models = import_module("azure.mgmt.storage.models")
    expiry = models.DateAfterModification(days_after_modification_greater_than=9)
    definition = models.ManagementPolicyDefinition(
        filters=models.ManagementPolicyFilter(blob_types=["blockBlob"]),
        actions=models.ManagementPolicyAction(
            base_blob=models.ManagementPolicyBaseBlob(delete=expiry)
        ),
    )
    rule = models.ManagementPolicyRule(
        name="stowageExpireCopies",
        enabled=True,
        type=models.RuleType.LIFECYCLE,
        definition=definition,
    )
    assert lifecycle(AZURE) == models.ManagementPolicySchema(rules=[rule]).as_dict()


@pytest.mark.parametrize("name", [*TEXTS, "- a", "    a", "@a :tada:", "a_b_ c", "---", "<!-- a"])
def test_githubs_markdown_reads_text_back(name):
    library = import_module("cmarkgfm")
    source = shown(full_plan(name=name) | {"description": name}, "markdown")
    page = library.github_flavored_markdown_to_html(source, library.Options.CMARK_OPT_UNSAFE)
    text = html.escape(name).replace("&#x27;", "'")
    for expected in [f"<p>{text}</p>", f"<td>{text}</td>", f"<li>{text} uses a modelled"]:
        assert expected in page.replace("<!---->", "")
    assert not re.search(r"@\w|:tada:", page)
