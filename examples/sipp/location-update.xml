<?xml version="1.0" encoding="UTF-8"?>
<!-- SPDX-License-Identifier: GPL-2.0-or-later -->
<!--
  A handset does not know that the number is an emergency number, and places an ordinary call. The
  answer tells it, and it sends its position in an UPDATE (5.1.6.10).

  Needs -key user, domain, imei, cell, position and dialled (the digits), and -au, -ap and -auth_uri.
  doc/handset.md has the command. Clauses are those of 3GPP TS 24.229 unless another is named.
-->
<scenario name="location-update">

  <!-- Normal registration (5.1.1.2). What stands before "///" gives it a Call-ID of its own. -->
  <send retrans="500"><![CDATA[
    REGISTER sip:[domain] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch];rport
    Max-Forwards: 70
    From: <sip:[user]@[domain]>;tag=[pid]-[call_number]
    To: <sip:[user]@[domain]>
    Call-ID: normal///[call_id]
    CSeq: 1 REGISTER
    Contact: <sip:[user]@[local_ip]:[local_port];transport=[transport]>;+sip.instance="<urn:gsma:imei:[imei]>"
    Expires: 600000
    Supported: path
    P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=[cell]
    Authorization: Digest username="[user]@[domain]", realm="[domain]", uri="sip:[domain]", nonce="", response=""
    Content-Length: 0
  ]]></send>

  <recv response="100" optional="true" timeout="10000"/>
  <recv response="401" auth="true" timeout="10000"/>

  <send retrans="500"><![CDATA[
    REGISTER sip:[domain] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch];rport
    Max-Forwards: 70
    From: <sip:[user]@[domain]>;tag=[pid]-[call_number]
    To: <sip:[user]@[domain]>
    Call-ID: normal///[call_id]
    CSeq: 2 REGISTER
    Contact: <sip:[user]@[local_ip]:[local_port];transport=[transport]>;+sip.instance="<urn:gsma:imei:[imei]>"
    Expires: 600000
    Supported: path
    P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=[cell]
    [authentication]
    Content-Length: 0
  ]]></send>

  <recv response="100" optional="true" timeout="10000"/>
  <recv response="200" timeout="10000">
    <action>
      <!-- The PSAP will need a number to call back (23.167 6.1). -->
      <ereg search_in="msg" regexp="P-Associated-URI:[[:print:]]*&lt;tel:[+]"
            check_it="true" assign_to="seen"/>
      <!-- Calls will take this route (5.1.2A.1). -->
      <ereg search_in="hdr" header="Service-Route:" regexp="&lt;.*&gt;"
            check_it="true" assign_to="service_route"/>
    </action>
  </recv>

  <!-- No URN and no position: the cell is all that the network has to go by. -->
  <send retrans="500"><![CDATA[
    INVITE tel:[dialled];phone-context=[domain] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch];rport
    Max-Forwards: 70
    Route: <sip:[remote_ip]:[remote_port];transport=[transport];lr>, [$service_route]
    From: <sip:[user]@[domain]>;tag=[pid]-[call_number]
    To: <tel:[dialled];phone-context=[domain]>
    Call-ID: [call_id]
    CSeq: 1 INVITE
    Contact: <sip:[user]@[local_ip]:[local_port];transport=[transport]>;+sip.instance="<urn:gsma:imei:[imei]>"
    Accept: application/sdp, application/3gpp-ims+xml
    P-Preferred-Identity: <sip:[user]@[domain]>
    P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=[cell]
    Content-Type: application/sdp
    Content-Length: [len]

    v=0
    o=- 1 1 IN IP[local_ip_type] [local_ip]
    s=-
    c=IN IP[media_ip_type] [media_ip]
    t=0 0
    m=audio [media_port] RTP/AVP 0
    a=rtpmap:0 PCMU/8000
  ]]></send>

  <!-- As for any emergency call: at most 15 s without an 18x. Then it may ring for as long as it takes. -->
  <recv response="100" optional="true" timeout="5000"/>
  <recv response="180" optional="true" timeout="10000"/>
  <recv response="183" optional="true"/>
  <recv response="200" rrs="true">
    <action>
      <!-- The answer comes from the emergency number that was dialled (5.11.2). -->
      <ereg search_in="hdr" header="P-Asserted-Identity:" regexp="&lt;(tel|sips?):([0-9]+)[;@&gt;]"
            check_it="true" assign_to="seen,scheme,answered"/>
      <assignstr assign_to="dialled" value="[dialled]"/>
      <strcmp variable="answered" variable2="dialled" check_it="true"/>
      <!-- Charging headers stay in the network (5.2.1). -->
      <ereg search_in="msg" regexp="P-Charging-(Vector|Function-Addresses):"
            check_it_inverse="true" assign_to="seen"/>
      <!-- There is someone to talk to. -->
      <ereg search_in="body" regexp="m=audio [1-9]" check_it="true" assign_to="seen"/>
    </action>
  </recv>

  <send><![CDATA[
    ACK [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch];rport
    Max-Forwards: 70
    [routes]
    From: <sip:[user]@[domain]>;tag=[pid]-[call_number]
    [last_To:]
    Call-ID: [call_id]
    CSeq: 1 ACK
    Content-Length: 0
  ]]></send>

  <!-- Now the handset knows that this is an emergency call. -->
  <send retrans="500"><![CDATA[
    UPDATE [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch];rport
    Max-Forwards: 70
    [routes]
    From: <sip:[user]@[domain]>;tag=[pid]-[call_number]
    [last_To:]
    Call-ID: [call_id]
    CSeq: 2 UPDATE
    Contact: <sip:[user]@[local_ip]:[local_port];transport=[transport]>;+sip.instance="<urn:gsma:imei:[imei]>"
    P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=[cell]
    Geolocation: <cid:location@[domain]>
    Geolocation-Routing: yes
    Content-Type: application/pidf+xml
    Content-ID: <location@[domain]>
    Content-Disposition: render;handling=optional
    Content-Length: [len]

    <?xml version="1.0" encoding="UTF-8"?>
    <presence xmlns="urn:ietf:params:xml:ns:pidf" entity="pres:[user]@[domain]">
      <device xmlns="urn:ietf:params:xml:ns:pidf:data-model" id="handset">
        <geopriv xmlns="urn:ietf:params:xml:ns:pidf:geopriv10">
          <location-info>
            <Point xmlns="http://www.opengis.net/gml" srsName="urn:ogc:def:crs:EPSG::4326">
              <pos>[position]</pos>
            </Point>
          </location-info>
          <usage-rules/>
          <method>GPS</method>
        </geopriv>
        <deviceID>urn:gsma:imei:[imei]</deviceID>
      </device>
    </presence>
  ]]></send>

  <recv response="100" optional="true" timeout="10000"/>
  <recv response="200" timeout="10000"/>

  <!-- The conversation: -d gives its length in milliseconds. -->
  <pause/>

  <send retrans="500"><![CDATA[
    BYE [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch];rport
    Max-Forwards: 70
    [routes]
    From: <sip:[user]@[domain]>;tag=[pid]-[call_number]
    [last_To:]
    Call-ID: [call_id]
    CSeq: 3 BYE
    P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=[cell]
    Content-Length: 0
  ]]></send>

  <recv response="200"/>

  <Reference variables="seen,scheme"/>

</scenario>
