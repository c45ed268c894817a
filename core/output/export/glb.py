"""Builds one binary glTF file from arrays."""

from typing import Any

import cv2
import numpy as np
import pygltflib as gltf

from core.base.arrays import Array

_COMPONENTS = {"float32": gltf.FLOAT, "uint16": gltf.UNSIGNED_SHORT, "uint8": gltf.UNSIGNED_BYTE}
_SHAPES = {1: gltf.SCALAR, 2: gltf.VEC2, 3: gltf.VEC3, 4: gltf.VEC4, 16: gltf.MAT4}
_UNLIT = "KHR_materials_unlit"


class Glb:
    """A glTF document and its binary buffer. Each method adds something, and gives its index."""

    def __init__(self, title: str, times: Array) -> None:
        """What moves has a key at each of the `times`, unless it is given its own."""
        self.file = gltf.GLTF2(
            asset=gltf.Asset(generator="Shotcycle"),
            scene=0,
            scenes=[gltf.Scene(name=title)],
            animations=[gltf.Animation(name=title)],
        )
        self._data = bytearray()
        self._times = self.values(times[:, None])

    def packed(self) -> bytes:
        self.file.buffers = [gltf.Buffer(byteLength=len(self._data))]
        self.file.set_binary_blob(bytes(self._data))
        return b"".join(self.file.save_to_bytes())

    def values(self, rows: Array, target: int | None = None) -> int:
        """(n, k). Real numbers are stored in 32 bits."""
        rows = np.ascontiguousarray(rows, np.float32 if rows.dtype.kind == "f" else rows.dtype)
        accessor = gltf.Accessor(
            bufferView=self._view(rows.tobytes(), target),
            componentType=_COMPONENTS[rows.dtype.name],
            count=len(rows),
            type=_SHAPES[rows.shape[1]],
            min=rows.min(axis=0).tolist(),
            max=rows.max(axis=0).tolist(),
        )
        return _added(self.file.accessors, accessor)

    def node(self, name: str, parent: int | None = None, **fields: Any) -> int:
        index = _added(self.file.nodes, gltf.Node(name=name, **fields))
        holder = self.file.scenes[0].nodes if parent is None else self.file.nodes[parent].children
        holder.append(index)
        return index

    def mesh(self, name: str, parts: dict[int, Array], **attributes: Array) -> int:
        """`parts` has the triangles (n, 3) of each material."""
        stored = {key: self.values(rows, gltf.ARRAY_BUFFER) for key, rows in attributes.items()}
        primitives = [
            gltf.Primitive(
                attributes=gltf.Attributes(**stored),
                indices=self.values(
                    triangles.reshape(-1, 1).astype(np.uint16), gltf.ELEMENT_ARRAY_BUFFER
                ),
                material=material,
            )
            for material, triangles in parts.items()
        ]
        return _added(self.file.meshes, gltf.Mesh(name=name, primitives=primitives))

    def paint(self, bgr: Array, opacity: float = 1.0) -> int:
        levels = np.asarray(bgr)[::-1] / 255
        linear = np.where(levels > 0.04045, ((levels + 0.055) / 1.055) ** 2.4, levels / 12.92)
        finish = gltf.PbrMetallicRoughness(
            baseColorFactor=[*linear.tolist(), opacity], metallicFactor=0.0, roughnessFactor=0.75
        )
        return self._material(finish, clear=opacity < 1)

    def picture(self, pixels: Array, *, lit: bool) -> int:
        """BGR, or BGRA with premultiplied colour."""
        clear = pixels.shape[2] == 4
        if clear:
            pixels = cv2.cvtColor(pixels, cv2.COLOR_mRGBA2RGBA)
        packed = cv2.imencode(".png" if clear else ".jpg", pixels)[1].tobytes()
        kind = gltf.IMAGEPNG if clear else gltf.IMAGEJPEG
        image = _added(self.file.images, gltf.Image(mimeType=kind, bufferView=self._view(packed)))
        edge = gltf.CLAMP_TO_EDGE
        self.file.samplers = [gltf.Sampler(wrapS=edge, wrapT=edge)]
        texture = _added(self.file.textures, gltf.Texture(sampler=0, source=image))
        finish = gltf.PbrMetallicRoughness(
            metallicFactor=0.0, baseColorTexture=gltf.TextureInfo(index=texture)
        )
        index = self._material(finish, clear=clear)
        if not lit:
            self.file.materials[index].extensions, self.file.extensionsUsed = {_UNLIT: {}}, [_UNLIT]
        return index

    def lens(self, tall: float) -> int:
        """`tall` is the angle of view from top to bottom."""
        perspective = gltf.Perspective(yfov=tall, znear=1.0, zfar=300)
        return _added(self.file.cameras, gltf.Camera(type="perspective", perspective=perspective))

    def skin(self, name: str, joints: list[int], inverse_binds: Array) -> int:
        matrices = self.values(inverse_binds.transpose(0, 2, 1).reshape(-1, 16))
        skin = gltf.Skin(name=name, joints=joints, skeleton=joints[0], inverseBindMatrices=matrices)
        return _added(self.file.skins, skin)

    def animate(
        self,
        node: int,
        path: str,
        rows: Array,
        times: int | None = None,
        interpolation: str = "LINEAR",
    ) -> None:
        """The first row is also where the node rests. `times` is from `values`."""
        animation = self.file.animations[0]
        keys = gltf.AnimationSampler(
            input=times or self._times, output=self.values(rows), interpolation=interpolation
        )
        target = gltf.AnimationChannelTarget(node=node, path=path)
        channel = gltf.AnimationChannel(sampler=_added(animation.samplers, keys), target=target)
        animation.channels.append(channel)
        setattr(self.file.nodes[node], path, rows[0].tolist())

    def _material(self, finish: Any, *, clear: bool) -> int:
        mode = gltf.BLEND if clear else gltf.OPAQUE
        material = gltf.Material(
            pbrMetallicRoughness=finish, alphaMode=mode, alphaCutoff=None, doubleSided=clear
        )
        return _added(self.file.materials, material)

    def _view(self, data: bytes, target: int | None = None) -> int:
        view = gltf.BufferView(
            buffer=0, byteOffset=len(self._data), byteLength=len(data), target=target
        )
        self._data += data + bytes(-len(data) % 4)
        return _added(self.file.bufferViews, view)


def _added(items: list[Any], item: object) -> int:
    items.append(item)
    return len(items) - 1
