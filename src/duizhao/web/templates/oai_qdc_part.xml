<?xml version="1.0" encoding="UTF-8"?>
<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:this="{{ vocabulary.namespace }}"
        targetNamespace="{{ vocabulary.namespace }}" elementFormDefault="qualified">
  <complexType name="value">
    <simpleContent>
      <extension base="{{ vocabulary.content }}">
        <anyAttribute namespace="http://www.w3.org/XML/1998/namespace" processContents="skip"/>
      </extension>
    </simpleContent>
  </complexType>
{% for scheme in vocabulary.schemes %}
  <complexType name="{{ scheme }}"><simpleContent><extension base="this:value"/></simpleContent></complexType>
{% endfor %}
{% for name in vocabulary.elements %}
  <element name="{{ name }}" type="this:value"/>
{% endfor %}
</schema>
